// The answers of "why" with labels and units. "Was" is the value then; a change goes "from" one value "to" another.
import type { Archive } from '../../../actors/replay/archive.js';
import { describeStep } from '../../../actors/replay/describe.js';
import { entryAt } from '../../../actors/replay/entries.js';
import { writeOf } from '../../../actors/replay/names.js';
import type { TermSeen } from '../../../actors/replay/terms-seen.js';
import { whyNot } from '../../../actors/replay/why-not.js';
import { why } from '../../../actors/replay/why.js';
import { asAgain, asChange, asCommand, asEvent, asWake, type Step } from '../../../actors/steps.js';
import type { Zone } from '../../../machines/calendar/zone.js';
import type { PlainRuleAnswer, PlainValueAnswer, TermInWords } from '../../web/protocol.js';
import { capitalised, type Wording } from './wording.js';

function stepInWords(step: Step, words: Wording): string | undefined {
  const [change, previous, write] = [asChange(step), asEvent(step)?.previous, writeOf(step)];
  if (asWake(step)?.actor.startsWith('FOR ')) return 'a timed condition had lasted long enough';
  if (asAgain(step)) return `a kept write fell due, since ${asAgain(step)?.reason}`;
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
  return capitalised((step && stepInWords(step, words)) ?? described);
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
): Promise<PlainRuleAnswer> {
  const { facts, occasions, terms, standing, ...rest } = await whyNot(archive, rule, seq, zone, {
    showsRules,
    withFacts: true,
  });
  return {
    ...rest,
    // A FOR is named by its rule text.
    standing: standing?.replace(/FOR [^;]* was counting/g, 'a timed condition was counting'),
    reason: words.reason(facts ?? []),
    terms: termsInWords(terms, words),
    occasions: occasions.map(({ facts: seen, ...occasion }) => ({
      ...occasion,
      event: reworded(archive, zone, words, occasion.seq, occasion.event),
      reason: words.reason(seen ?? []),
      terms: termsInWords(occasion.terms, words) ?? [],
    })),
  };
}
