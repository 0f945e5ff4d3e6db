import { parseInstant } from '../../machines/calendar/instants.js';
import type { Zone } from '../../machines/calendar/zone.js';
import { DAY_MS } from '../../machines/common/durations.js';
import { atLine } from '../../machines/common/findings.js';
import { didYouMean, oneLine, quote } from '../../machines/common/text.js';
import { FindingsError } from '../../machines/common/user-error.js';
import { slipInPoint, slipsIn } from '../../machines/rules/check-fragments.js';
import type { NeverRule } from '../../machines/rules/rule.js';
import type { Turn } from '../core/turn.js';
import type { Deployment } from '../runtime/deployment.js';
import { asNote, type Level, outwardLine } from '../steps.js';
import type { Store } from '../store.js';
import type { Scenario, ScenarioStep } from './scenario.js';
import { Simulator } from './simulator.js';

export interface ScenarioHost {
  readonly store: Store;
  /** What the site's drivers have discovered and remembered, by subject. */
  readonly discoveries?: ReadonlyMap<string, string>;
  /** Loads the first site again, or the folder that a `reload` names. Undefined if it is faulty, which it has reported. */
  reload(folder: string | undefined, at: number): Promise<Deployment | undefined>;
  /** Told of each step's line before it is taken. */
  onStep?(line: number): void;
  /** An action that reaches outside. */
  print(at: number, line: string): void;
  log(at: number, level: Level, message: string): void;
  /** Called between stretches of a long wait, so that output can drain. */
  yieldToOthers(): Promise<void>;
}

const STRETCH_MS = 7 * DAY_MS;
const MOST_LINES_QUOTED = 5;

/** An IO line's datapoint prints in lower case and keywords in upper case, however an `expect` spells them. */
function canonical(line: string): string {
  const [, keyword = '', rest = ''] = /^(?:\d{4}-\S+ +)?(\S+) *(.*)$/s.exec(line.trim()) ?? [];
  const spelled =
    keyword.toUpperCase() === 'IO'
      ? rest.replace(/^([^=]*?) *= */, (_, point: string) => `${point.toLowerCase()} = `)
      : rest;
  return `${keyword.toUpperCase()} ${spelled}`.trim();
}

export function startOf({ steps: [first] }: Scenario, zone: Zone): number {
  return first?.verb === 'start' ? (parseInstant(first.time, zone) ?? NaN) : 0;
}

class ScenarioRun {
  readonly failures: string[] = [];
  /** Only the lines that the coming expectations ask about are kept, since a year can print millions. */
  private asked = new Set<string>();
  private seen = new Set<string>();
  private sample: string[] = [];
  private readonly warned = new Set<string>();
  private readonly broken = new Set<string>();
  private readonly simulator: Simulator;
  private zone: Zone;
  /** Of the step that is being taken. */
  private line = 1;

  constructor(
    private readonly scenario: Scenario,
    deployment: Deployment,
    private readonly host: ScenarioHost,
  ) {
    const startAt = startOf(scenario, deployment.site.zone);
    this.beginStep(0);
    this.zone = deployment.site.zone;
    this.simulator = new Simulator({
      deployment,
      store: host.store,
      startAt,
      onTurn: (turn) => this.show(turn),
      answers: (server) =>
        scenario.steps.some((step) => step.verb === 'devices' || ('server' in step && step.server === server)),
      atRest: (broken, at) => broken.forEach((rule) => this.breach(rule, at)),
    });
    this.simulator.remember(host.discoveries ?? new Map());
  }

  async run(): Promise<void> {
    try {
      for (const [index, step] of this.scenario.steps.entries()) {
        if (index > 0 && !step.verb.startsWith('expect')) this.beginStep(index);
        this.host.onStep?.(step.line);
        await this.take(step);
      }
    } finally {
      this.simulator.stop();
    }
  }

  private beginStep(index: number): void {
    const { steps } = this.scenario;
    [this.asked, this.seen, this.sample] = [new Set(), new Set(), []];
    this.line = steps[index]?.line ?? this.line;
    for (let next = steps[++index]; next?.verb.startsWith('expect'); next = steps[++index]) {
      if (next.verb === 'expect') this.asked.add(canonical(next.printed));
    }
  }

  private async take(step: ScenarioStep): Promise<void> {
    const { simulator } = this;
    const zone = (this.zone = simulator.deployment.site.zone);
    const place = `${this.scenario.file}:${step.line}`;
    for (const slip of this.slipsOf(step)) {
      if (this.warned.has(slip)) continue;
      this.warned.add(slip);
      this.host.log(simulator.clock.wallMs(), 'warn', `${place}: ${slip}`);
    }
    switch (step.verb) {
      case 'start':
      case 'devices':
        return;
      case 'offline':
      case 'online':
        if (!simulator.deployment.servers.has(step.server)) {
          const hint = didYouMean(step.server, simulator.deployment.servers.keys());
          const message = `site.yaml has no server ${quote(step.server)}`;
          throw new FindingsError([atLine(this.scenario.file, step.line, { severity: 'error', message, hint })]);
        }
        return step.verb === 'offline' ? simulator.takeAway(step.server) : simulator.bringBack(step.server);
      case 'event':
        return void simulator.submit({ type: 'event', text: step.text, by: place });
      case 'do':
        return void simulator.submit({ type: 'actions', text: step.text, by: place });
      case 'wait':
        return this.wait(step.durationMs);
      case 'until': {
        const now = simulator.clock.wallMs();
        const durationMs = this.instant(step.time, zone, now) - now;
        if (durationMs >= 0) return this.wait(durationMs);
        const message = `this time has passed: it is ${zone.format(now)} by now`;
        const hint = 'clock sets the time back';
        throw new FindingsError([atLine(this.scenario.file, step.line, { severity: 'error', message, hint })]);
      }
      case 'crash':
        await simulator.deployment.calendars?.moveTo?.(simulator.clock.wallMs() + step.durationMs);
        return simulator.crash(step.durationMs);
      case 'clock':
        simulator.stepClock(this.instant(step.time, zone));
        return simulator.renewCalendars();
      case 'reload': {
        const deployment = await this.host.reload(step.folder, simulator.clock.wallMs());
        return deployment && simulator.reload(deployment);
      }
      case 'expect':
        if (this.seen.has(canonical(step.printed)) !== step.isWanted)
          this.failures.push(`${place}: ${this.describeMiss(step.printed, step.isWanted)}`);
        return;
      case 'expect that':
        if (!simulator.holds(step.condition))
          this.failures.push(`${place}: expected that ${step.text}, but it does not hold`);
    }
  }

  /** Each line is named once, at the first time that it holds. */
  private breach({ id, text }: NeverRule, at: number): void {
    if (this.broken.has(id)) return;
    this.broken.add(id);
    this.failures.push(
      `${this.scenario.file}:${this.line}: ${id} is broken at ${this.zone.format(at)}: ${oneLine(text.trim())}`,
    );
  }

  /** A misspelt name would make a step do nothing, and an `expect no` pass. */
  private slipsOf(step: ScenarioStep): string[] {
    const { site } = this.simulator.deployment;
    if (step.verb === 'event' || step.verb === 'do')
      return slipsIn(step.verb === 'do' ? 'actions' : 'event', step.text, site);
    if (step.verb === 'expect that') return slipsIn('condition', step.text, site);
    const point = step.verb === 'expect' ? /^IO (\S+) =/.exec(canonical(step.printed))?.[1] : undefined;
    return [point === undefined ? [] : (slipInPoint(site, point) ?? [])].flat();
  }

  private async wait(durationMs: number): Promise<void> {
    let leftMs = durationMs;
    for (; leftMs > STRETCH_MS; leftMs -= STRETCH_MS) {
      this.simulator.wait(STRETCH_MS);
      await this.simulator.renewCalendars();
      await this.host.yieldToOthers();
    }
    this.simulator.wait(leftMs);
    await this.simulator.renewCalendars();
  }

  private describeMiss(printed: string, isWanted: boolean): string {
    if (!isWanted) return `expected no ${printed}, but it was printed`;
    return `expected ${printed}, but the last step printed ${this.sample.length === 0 ? 'nothing' : this.sample.join('; ')}`;
  }

  private instant(time: string, zone: Zone, notBefore?: number): number {
    return parseInstant(time, zone, notBefore) ?? NaN;
  }

  private show({ at, steps }: Turn): void {
    for (const step of steps) {
      const [note, output] = [asNote(step), outwardLine(step)];
      if (note && note.level !== 'debug') this.host.log(at, note.level, note.text);
      if (output === undefined) continue;
      const line = oneLine(output);
      this.host.print(at, line);
      if (this.asked.size === 0) continue;
      if (this.asked.has(canonical(line))) this.seen.add(canonical(line));
      if (this.sample.length <= MOST_LINES_QUOTED)
        this.sample.push(this.sample.length < MOST_LINES_QUOTED ? line : '...');
    }
  }
}

/** Returns the expectations that failed, each with its place. */
export async function runScenario(scenario: Scenario, deployment: Deployment, host: ScenarioHost): Promise<string[]> {
  const run = new ScenarioRun(scenario, deployment, host);
  await run.run();
  return run.failures;
}
