import { setLatest } from '../../machines/common/bounded-map.js';
import { ruleRun, stepCause } from '../steps.js';
import type { Archive, RecordedEntry } from './archive.js';
import { type Fact, formulaFacts, ruleFacts, whileFacts, withSilence } from './facts.js';
import { Playback, type Sandbox } from './playback.js';

const ENTRIES_REMEMBERED = 500;

/** By the index of a rule's step. */
export type FactsOfRuns = ReadonlyMap<number, readonly Fact[]>;

/** Plays an input again, and notes what each of its rules saw. Nothing, if the replay differs from the record. */
async function playAgain(playback: Playback, { seq, steps }: RecordedEntry): Promise<FactsOfRuns> {
  const found = new Map<number, readonly Fact[]>();
  if (seq > 1 && !(await playback.seek(seq - 1))) return found;
  const { sandbox } = playback;
  const runsOf = new Map<number, number[]>();
  for (const [index, step] of steps.entries())
    if (ruleRun(step) !== undefined) runsOf.set(stepCause(step), [...(runsOf.get(stepCause(step)) ?? []), index]);
  sandbox.probe = ({ now }, event) => {
    for (const index of runsOf.get(event) ?? []) {
      const { supervisor } = sandbox;
      const rule = supervisor?.site.ruleSet.byId(ruleRun(steps[index]) ?? '');
      if (supervisor && rule && rule.kind === undefined && rule.script?.name === undefined)
        found.set(index, withSilence(supervisor, ruleFacts(rule, now)));
    }
  };
  sandbox.decisionProbe = (rule, scope, index) => {
    const { supervisor } = sandbox;
    if (!supervisor || ruleRun(steps[index]) !== rule.id) return;
    if (rule.kind === 'WHILE') found.set(index, whileFacts(supervisor, rule, scope, true));
    if (rule.kind === 'LET') found.set(index, formulaFacts(supervisor.site.ruleSet, rule, scope));
  };
  let isSame = false;
  await playback.play(seq, { after: (turn, row) => void (isSame = JSON.stringify(turn.steps) === row.steps) });
  sandbox.probe = sandbox.decisionProbe = undefined;
  return isSame ? found : new Map();
}

/** Finds what rules saw. It remembers its answers and where it stopped, so that following a live journal is cheap. */
export class Reasons {
  private readonly known = new Map<number, FactsOfRuns>();
  private paused: { sandbox: Sandbox; seq: number } | undefined;

  /** By the number of each entry's input. */
  async of(archive: Archive, entries: readonly RecordedEntry[]): Promise<Map<number, FactsOfRuns>> {
    const answers = new Map<number, FactsOfRuns>();
    const playback = Object.assign(new Playback(archive), this.paused);
    // Two questions at once must not share a sandbox.
    this.paused = undefined;
    for (const entry of entries.toSorted((a, b) => a.seq - b.seq)) {
      if (!this.known.has(entry.seq)) await playback.approach(entry.seq - 1);
      const facts = this.known.get(entry.seq) ?? (await playAgain(playback, entry));
      answers.set(entry.seq, facts);
      setLatest(this.known, entry.seq, facts, ENTRIES_REMEMBERED);
    }
    if (playback.supervisor) this.paused = { sandbox: playback.sandbox, seq: playback.seq };
    return answers;
  }
}
