// The answers of "why" with labels and units. "Was" is the value then; a change goes "from" one value "to" another.
import type { Archive } from '../../../actors/replay/archive.js';
import { describeStep } from '../../../actors/replay/describe.js';
import { entryAt } from '../../../actors/replay/entries.js';
import { writeOf } from '../../../actors/replay/names.js';
import { describeObstacle } from '../../../actors/replay/obstacle.js';
import type { TermSeen } from '../../../actors/replay/terms-seen.js';
import { isBefore, whyNot } from '../../../actors/replay/why-not.js';
import { why } from '../../../actors/replay/why.js';
import { asAgain, asChange, asCommand, asEvent, asStale, asWake, type Step } from '../../../actors/steps.js';
import type { Zone } from '../../../machines/calendar/zone.js';
import { pointSubject } from '../../../machines/rules/subjects.js';
import type { PlainRuleAnswer, PlainValueAnswer, TermInWords } from '../../web/protocol.js';
import { resendText, timeText, withPlainTimes } from './plain-text.js';
import { capitalised, type Wording } from './wording.js';

function stepInWords(step: Step, words: Wording): string | undefined {
  const [change, previous, write] = [asChange(step), asEvent(step)?.previous, writeOf(step)];
  if (asWake(step)?.actor.startsWith('FOR ')) return 'a timed condition had lasted long enough';
  const [again, stale] = [asAgain(step), asStale(step)];
  if (again) return `a kept write fell due, since ${resendText(again.reason, words)}`;
  const doubted = stale ? pointSubject(stale.point) : change?.subject.startsWith('STALE ') && change.subject;
  if (doubted) return words.staleness(doubted, stale?.isStale ?? change?.value === 'ON');
  if (write && !asCommand(step)?.isRefused)
    return `command to ${words.label(write.subject)}: ${words.verbs(write.subject, write.value)[0]}`;
  if (!change || change.value === null || (asEvent(step) && previous === undefined)) return undefined;
  const { subject, value } = change;
  const [from, to] = [
    typeof previous === 'string' ? words.value(subject, previous) : undefined,
    words.value(subject, value),
  ];
  // Rounding may hide a small change.
  if (from === to && previous !== value) return `${words.label(subject)} changed from ${previous} to ${value}`;
  return `${words.label(subject)} ${from === undefined || from === to ? 'became' : `changed from ${from} to`} ${to}`;
}

function reworded(archive: Archive, zone: Zone, words: Wording, seq: number, described: string): string {
  const step = entryAt(archive.journal, seq)?.steps.find((each) => describeStep(each, zone) === described);
  return capitalised((step && stepInWords(step, words)) ?? withPlainTimes(described, zone));
}

const termsInWords = (terms: readonly TermSeen[] | undefined, words: Wording): TermInWords[] | undefined =>
  terms?.map((term) => ({
    ...term,
    reads: term.reads.map((read) => {
      const { subject, value } = read;
      const label = words.label(subject);
      if (subject.startsWith('STALE '))
        return { ...read, shown: `${label} was ${value === 'ON' ? 'stale' : 'reporting'}` };
      // The rule compared all the decimals.
      const shown = value === null ? 'unset' : words.value(subject, value, true);
      return { ...read, shown: `${label} was ${shown}` };
    }),
  }));

export async function plainWhy(
  archive: Archive,
  name: string,
  seq: number,
  zone: Zone,
  words: Wording,
): Promise<PlainValueAnswer> {
  const answer = await why(archive, name, seq, zone);
  const { subject, value, chain, keepers } = answer;
  return {
    ...answer,
    title: capitalised(`${words.label(subject)}: ${value === null ? 'removed' : words.value(subject, value)}`),
    chain: chain.map((link) => ({
      ...link,
      what: reworded(archive, zone, words, link.seq, link.what),
      notes: link.notes.map((note) => withPlainTimes(note, zone)),
      terms: termsInWords(link.terms, words),
    })),
    keepers: keepers?.map((keeper) => ({ ...keeper, standing: undefined, terms: termsInWords(keeper.terms, words) })),
  };
}

export async function plainWhyNot(
  archive: Archive,
  rule: string,
  seq: number,
  zone: Zone,
  words: Wording,
  showsRules: boolean,
  at?: number,
): Promise<PlainRuleAnswer> {
  const { facts, occasions, terms, standing, obstacle, ...rest } = await whyNot(archive, rule, seq, zone, {
    showsRules,
    withFacts: true,
    at,
  });
  const isEarlier = (occasion: { at: number }): boolean => at !== undefined && isBefore(occasion, at);
  const isQuiet = at !== undefined && occasions.length > 0 && occasions.every(isEarlier) && standing === undefined;
  const quiet = isQuiet
    ? `it did not fire at ${timeText(at, zone)}: nothing that it waits for happened in that minute`
    : undefined;
  return {
    ...rest,
    verdict: obstacle ? describeObstacle(obstacle, (time) => timeText(time, zone)) : quiet,
    // A FOR is named by its rule text.
    standing:
      standing && withPlainTimes(standing.replace(/FOR [^;]* was counting/g, 'a timed condition was counting'), zone),
    reason: words.reason((facts ?? []).map((fact) => ({ ...fact, mayBeLonger: true }))),
    terms: termsInWords(terms, words),
    occasions: occasions.map(({ facts: seen, ...occasion }) => ({
      ...occasion,
      isEarlier: isEarlier(occasion),
      event: reworded(archive, zone, words, occasion.seq, occasion.event),
      reason: words.reason(seen ?? []),
      terms: termsInWords(occasion.terms, words) ?? [],
    })),
  };
}
