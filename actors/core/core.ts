import type { Correction } from '../../machines/behaviour.js';
import type { Address } from '../../machines/common/address.js';
import { withDiscoveries, type Site } from '../../machines/site/site.js';
import type { StateRow } from '../store.js';
import type { ActorView, ActorWatcher } from './actor-view.js';
import { Deadlines } from './deadlines.js';
import { RuleFileHistory } from './rule-files.js';
import { RuleRunner } from './rule-runner.js';
import { StateRows } from './state-rows.js';
import { Timeline } from './timeline.js';
import { Turn } from './turn.js';
import { Values } from './values.js';

/** What the subsystems share. Nothing here reads a clock, a file or a socket. */
export class Core {
  readonly rows: StateRows;
  readonly values: Values;
  readonly timeline: Timeline;
  readonly ruleFiles: RuleFileHistory;
  readonly deadlines = new Deadlines(() => this.timeline.now.offsetMs);
  readonly rules = new RuleRunner(this);
  /** Each set of actors adds itself. */
  readonly actorSets: { readonly name: string; readonly revision: number; views(): Iterable<ActorView> }[] = [];
  /** Set only while someone watches, since watching costs. */
  watcher: ActorWatcher | undefined;
  /** Set by the subsystem that keeps the datapoints. */
  readings: Pick<Core, 'isStale' | 'lastNumber'> | undefined;
  turn: Turn;
  private current: Site;
  private readonly listeners = new Map<string, (message: never) => void>();
  private readonly limits = new Map<string, (message: never) => string | undefined>();

  constructor(stored: Iterable<StateRow>, site: Site) {
    this.rows = new StateRows(stored);
    this.values = new Values(this.rows);
    this.current = withDiscoveries(site, this.values.all);
    this.timeline = new Timeline(this.rows);
    this.ruleFiles = new RuleFileHistory(this.rows);
    this.turn = new Turn(this.timeline.now.seq, this.timeline.now.at, { type: 'due' });
  }

  /** Discovered datapoints are read from the state, so a new one needs no reload, and replay meets it at the same input. */
  get site(): Site {
    return this.current;
  }

  set site(site: Site) {
    this.current = withDiscoveries(site, this.values.all);
  }

  /** `refusal` tells beforehand whether a limit would stop a message, so that a request is refused as a whole. */
  listen<Message>(
    address: Address<Message>,
    listener: (message: Message) => void,
    refusal?: (message: Message) => string | undefined,
  ): void {
    this.listeners.set(address.name, listener);
    if (refusal) this.limits.set(address.name, refusal);
  }

  refusal<Message>(address: Address<Message>, message: Message): string | undefined {
    return this.limits.get(address.name)?.(message as never);
  }

  /** Whether rules may be missing by accident: a line is faulty, or a file has been emptied. Their state must then stay. */
  get mayLackRules(): boolean {
    return this.site.ruleSet.faults.length > 0 || this.ruleFiles.emptied(this.site).length > 0;
  }

  has(correction: Correction): boolean {
    return this.site.behaviour.has(correction);
  }

  isStale(point: string): boolean {
    return this.readings?.isStale(point) ?? false;
  }

  lastNumber(point: string): string | undefined {
    return this.readings?.lastNumber(point);
  }

  /** Removes the OFF states with this prefix that no condition names. Their absence says the same. */
  dropUnwatchedSwitches(...prefixes: string[]): void {
    const isIdle = ([subject, value]: [string, string]): boolean =>
      value === 'OFF' && prefixes.some((prefix) => subject.startsWith(prefix)) && !this.site.ruleSet.watches(subject);
    const idle = [...this.values.all].filter(isIdle).map(([subject]) => subject);
    for (const subject of idle.sort()) this.rules.setSilently(subject, undefined);
  }

  tell<Message>(address: Address<Message>, message: Message): void {
    const listener = this.listeners.get(address.name);
    if (listener) listener(message as never);
    else this.turn.note('error', `nothing in this controller takes messages for ${address.name}`);
  }
}
