// Nothing may leave the process in a simulation, so no real driver runs there.
import type { PointTable } from '../../machines/datapoints.js';
import type { Driver, DriverLink, DriverSession, ServerSetup } from '../driver.js';
import type { Deployment } from '../runtime/deployment.js';

const AWAY = 'the scenario has taken it away';

/** A device that reports each write at once. */
function openStandIn(points: PointTable | undefined, link: DriverLink): DriverSession {
  link.aligned();
  return {
    write(point, { value }, settle) {
      const spec = points?.(point);
      if (spec?.readable && !spec.isQuery?.(value) && !spec.isRelease?.(value)) link.report(point, value);
      settle();
    },
    close: () => undefined,
  };
}

/** The servers of a simulation. A `dummy` keeps its driver, and another has none unless it is to answer. */
export class StandIns {
  private readonly away = new Set<string>();
  private readonly links = new Map<string, DriverLink>();

  constructor(private readonly answers: (server: string) => boolean) {}

  rehearsed(deployment: Deployment): Deployment {
    const { config, points } = deployment.site;
    const servers = [...deployment.servers].flatMap(([name, { driver, settings }]): [string, ServerSetup][] => {
      const isDummy = config.ioServers[name]?.type === 'dummy';
      if (!isDummy && !this.answers(name)) return [];
      const open: Driver['open'] = (given, link) => {
        this.links.set(name, link);
        if (!this.away.has(name)) return isDummy ? driver.open(given, link) : openStandIn(points.get(name), link);
        link.lost(AWAY);
        return { write: () => undefined, close: () => undefined };
      };
      return [[name, { driver: { ...driver, open }, settings }]];
    });
    return { ...deployment, servers: new Map(servers) };
  }

  isAway(server: string): boolean {
    return this.away.has(server);
  }

  takeAway(server: string): void {
    this.away.add(server);
    this.links.get(server)?.lost(AWAY);
  }

  bringBack(server: string): void {
    this.away.delete(server);
  }
}
