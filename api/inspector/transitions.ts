// The journal stores no actor's states, so these are worked out backwards from the present one.
import type { RecordedEntry } from '../../actors/replay/archive.js';
import { entriesOf } from '../../actors/replay/entries.js';
import { asChange, asCommand, asEvent, asStale, asWake, ruleRun, stepCause, type Step } from '../../actors/steps.js';
import { holdSubject } from '../../machines/holds/addresses.js';
import { FOR_PREFIX } from '../../machines/rules/stable.js';
import { INPUTS_SEARCHED } from '../alarms/alarm-history.js';
import type { History } from '../history/history.js';
import type { PastTransition } from '../web/protocol.js';

const MOST_TRANSITIONS = 20;
const MOST_EFFECTS = 3;

function changeText(step: Step | undefined): string | undefined {
  const change = asChange(step);
  // A FOR is named by its condition, which is rule text.
  if (change?.subject.startsWith(FOR_PREFIX)) return change.value === 'ON' ? 'a FOR ran its time' : 'a FOR ended';
  return change && (change.value ? `${change.subject} = ${change.value}` : change.subject);
}

function transitionAt({ at, input, steps }: RecordedEntry, index: number, to: string): PastTransition {
  const step = steps[index];
  const behind = step && steps[stepCause(step)];
  const stale = asStale(behind);
  const cause =
    changeText(behind) ??
    ruleRun(behind) ??
    (stale && `${stale.point} is ${stale.isStale ? 'stale' : 'fresh'}`) ??
    (asWake(behind) && 'its time was up') ??
    ('by' in input ? input.by : undefined);
  const effects = steps.flatMap((each) =>
    stepCause(each) === index ? (asCommand(each)?.line ?? changeText(each) ?? []) : [],
  );
  return { at, to, cause: cause || null, effects: effects.slice(0, MOST_EFFECTS) };
}

const searchStart = (history: History, toSeq: number): number =>
  Math.max(history.journal.extent().fromSeq, toSeq - INPUTS_SEARCHED + 1);

const entriesBack = (history: History, toSeq: number, texts: string[]): AsyncGenerator<RecordedEntry> =>
  entriesOf(history, {
    fromSeq: searchStart(history, toSeq),
    toSeq,
    backwards: true,
    containing: texts.map((text) => JSON.stringify(text)),
  });

/**
 * A WHILE rule runs once for each change of state, so its runs alternate. Under other site files its line may have
 * held another rule, so the list ends where those in force were loaded.
 */
export async function whileTransitions(
  history: History,
  now: { readonly seq: number; readonly siteId: string; readonly rule: string; readonly isActive: boolean },
): Promise<PastTransition[]> {
  const found: PastTransition[] = [];
  let [sure, oldestSeq] = [0, searchStart(history, now.seq)];
  for await (const entry of entriesBack(history, now.seq, [now.rule, 'site', 'gap'])) {
    const { input, steps } = entry;
    if (input.type === 'gap') return found;
    if ('site' in input && input.site !== now.siteId) return found.slice(0, sure);
    for (const [index, step] of [...steps.entries()].reverse()) {
      if (ruleRun(step) !== now.rule || asWake(steps[stepCause(step)])?.actor.startsWith('wait ')) continue;
      const isActive = now.isActive === (found.length % 2 === 0);
      if (found.length < MOST_TRANSITIONS) found.push(transitionAt(entry, index, isActive ? 'active' : 'inactive'));
    }
    if ('site' in input) sure = found.length;
    if (found.length < MOST_TRANSITIONS) continue;
    oldestSeq = entry.seq;
    break;
  }
  return history.journal.siteAt(oldestSeq) === now.siteId ? found : found.slice(0, sure);
}

export async function holdTransitions(
  history: History,
  now: { readonly seq: number; readonly point: string; readonly isOn: (subject: string) => boolean },
): Promise<PastTransition[]> {
  const [lock, override] = [holdSubject('lock', now.point), holdSubject('override', now.point)];
  const isOn = new Map([lock, override].map((subject) => [subject, now.isOn(subject)]));
  const state = (): string => (isOn.get(lock) ? 'locked' : isOn.get(override) ? 'overridden' : 'free');
  const found: PastTransition[] = [];
  for await (const entry of entriesBack(history, now.seq, [lock, override])) {
    for (const [index, step] of [...entry.steps.entries()].reverse()) {
      const event = asEvent(step);
      if (!event || !isOn.has(event.subject)) continue;
      const to = state();
      isOn.set(event.subject, event.value !== 'ON');
      if (to !== state() && found.push(transitionAt(entry, index, to)) === MOST_TRANSITIONS) return found;
    }
  }
  return found;
}
