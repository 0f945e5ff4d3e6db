import { SetMap } from '../../../machines/common/set-map.js';
import { attemptSubject } from '../../../machines/connections/addresses.js';
import { splitPoint } from '../../../machines/datapoints.js';
import type { Derivation } from '../../../machines/rules/derivations.js';
import { isPointSubject, STALE_PREFIX } from '../../../machines/rules/subjects.js';
import { triggersOf } from '../../core/follower.js';

export interface IndexedDerivation {
  readonly derivation: Derivation;
  /** Its place in the order of dependence. */
  readonly position: number;
  /** One more than the highest among its operands. Those of one level do not depend on each other. */
  readonly level: number;
  readonly servers: ReadonlySet<string>;
}

/** No state. A FOR term hears of it when its time may be up. */
export const dueSubject = (forSubject: string): string => `DUE ${forSubject}`;

function serverOf(subject: string): string | undefined {
  const namesPoint = isPointSubject(subject) || subject.startsWith(STALE_PREFIX);
  return namesPoint ? splitPoint(subject.slice(subject.indexOf(' ') + 1)).server : undefined;
}

/** A site's LETs and FOR terms, by what they follow. */
export class DerivedIndex {
  readonly bySubject = new Map<string, IndexedDerivation>();
  readonly byTrigger = new SetMap<string, IndexedDerivation>();
  private readonly singleServers = new Map<string, ReadonlySet<string>>();

  constructor(derivations: readonly Derivation[]) {
    for (const [position, derivation] of derivations.entries()) {
      const { subject, operands } = derivation;
      const level = operands.reduce(
        (most, operand) => Math.max(most, (this.bySubject.get(operand)?.level ?? -1) + 1),
        0,
      );
      const indexed = { derivation, position, level, servers: this.serversOf(operands) };
      this.bySubject.set(subject, indexed);
      for (const trigger of triggersOf(operands)) this.byTrigger.add(trigger, indexed);
      const times = 'timed' in derivation ? [dueSubject(subject), ...[...indexed.servers].map(attemptSubject)] : [];
      for (const trigger of times) this.byTrigger.add(trigger, indexed);
    }
  }

  /** The servers whose datapoints these subjects name, also through a LET or a FOR. */
  serversOf(subjects: readonly string[]): ReadonlySet<string> {
    const servers = new Set<string>();
    for (const subject of subjects) {
      const own = serverOf(subject);
      for (const server of own === undefined ? (this.bySubject.get(subject)?.servers ?? []) : [own])
        servers.add(server);
    }
    // Nearly all name one server, and share its set.
    const [only] = servers;
    if (only === undefined || servers.size > 1) return servers;
    if (!this.singleServers.has(only)) this.singleServers.set(only, servers);
    return this.singleServers.get(only) ?? servers;
  }
}
