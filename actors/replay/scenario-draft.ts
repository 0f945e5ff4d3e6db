import { SECOND_MS } from '../../machines/common/durations.js';
import { oneLine } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';
import { MemoryStore } from '../memory-store.js';
import type { Deployment } from '../runtime/deployment.js';
import { parseScenario, type ScenarioStep } from '../simulation/scenario.js';
import { Simulator } from '../simulation/simulator.js';
import { preciseTime } from './describe.js';
import { outputsOf, pairUp, type OutputAction } from './outputs.js';

/** Real devices and timers take a moment that simulated ones do not. */
const SAME_MOMENT_MS = 6 * SECOND_MS;
const MOST_SCENARIO_LINES = 200_000;

/** An output, and the number of the step that it belongs under. */
type Placed = OutputAction & { readonly step: number };

/** The step that a line would be read as, if any. */
function readBack(line: string): ScenarioStep | undefined {
  try {
    return parseScenario('', `start 2000-01-01\n${line}`).steps[1];
  } catch {
    return undefined;
  }
}

/** A scenario that is rehearsed while it is written, so that it expects only what it really brings about. */
export class ScenarioDraft {
  readonly simulator: Simulator;
  /** Each step's line, with the comments that stand before it. */
  private readonly steps: string[][] = [];
  private comments: string[] = [];
  private readonly printed: Placed[] = [];
  private readonly recorded: Placed[] = [];
  private isListening: boolean;

  /** With `isSetUp` false, what the first steps print is no part of the incident, until `listen`. */
  constructor(
    private readonly deployment: Deployment,
    startAt: number,
    isSetUp: boolean,
  ) {
    this.isListening = isSetUp;
    this.add(`start ${this.time(startAt)}`);
    this.simulator = new Simulator({
      deployment,
      store: new MemoryStore(),
      startAt,
      onTurn: (turn) => this.isListening && this.place(outputsOf(turn), this.printed),
    });
  }

  get now(): number {
    return this.simulator.clock.wallMs();
  }

  listen(): void {
    this.isListening = true;
  }

  comment(text: string): void {
    this.comments.push(`# ${oneLine(text)}`);
  }

  /** Returns false, and adds nothing, if a scenario cannot say it. */
  submit(verb: 'event' | 'do', text: string): boolean {
    const step = readBack(`${verb} ${text.trim()}`);
    if (step?.verb !== verb || step.text !== text.trim()) return false;
    this.add(`${verb} ${step.text}`);
    this.simulator.submit({ type: verb === 'do' ? 'actions' : 'event', text: step.text });
    return true;
  }

  until(at: number): void {
    if (at <= this.now) return;
    this.add(`until ${this.time(at)}`);
    this.simulator.wait(at - this.now);
  }

  setClock(at: number): void {
    this.add(`clock ${this.time(at)}`);
    this.simulator.stepClock(at);
  }

  restart(at: number): void {
    const downMs = Math.max(0, at - this.now);
    this.add(`crash ${downMs / SECOND_MS}s`);
    this.simulator.crash(downMs);
    if (at < this.now) this.setClock(at);
  }

  reload(): void {
    this.add('reload');
    this.simulator.reload(this.deployment);
  }

  /** What the record says came of the last step. */
  record(outputs: readonly OutputAction[]): void {
    this.place(outputs, this.recorded);
  }

  finish(): string[] {
    this.simulator.runtime.halt();
    const pairs = pairUp(this.printed, this.recorded, SAME_MOMENT_MS);
    const reproduced = new Set(pairs.values());
    const under = this.steps.map(() => new Set<string>());
    for (const output of this.printed) {
      const line = oneLine(output.line).trim();
      const step = readBack(`expect ${line}`);
      const isSayable = step?.verb === 'expect' && step.printed === line;
      const start = !pairs.has(output) ? '# printed here, but not in the record:' : isSayable ? 'expect' : undefined;
      under[output.step]?.add(`${start ?? '# recorded, but expect cannot spell it:'} ${line}`);
    }
    for (const output of this.recorded)
      if (!reproduced.has(output)) under[output.step]?.add(`# recorded, but not reproduced: ${oneLine(output.line)}`);
    return [...this.steps.flatMap((lines, step) => [...lines, ...(under[step] ?? [])]), ...this.comments];
  }

  private time(at: number): string {
    return preciseTime(at, this.deployment.site.zone).replace('.000', '');
  }

  private add(line: string): void {
    this.steps.push([...this.comments, line]);
    this.comments = [];
    if (this.steps.length + this.recorded.length > MOST_SCENARIO_LINES)
      throw new UserError(`a scenario has at most ${MOST_SCENARIO_LINES} lines; narrow it with --from and --to`);
  }

  private place(outputs: readonly OutputAction[], list: Placed[]): void {
    for (const output of outputs) list.push({ ...output, step: this.steps.length - 1 });
  }
}
