import type { Command } from 'commander';
import type { Finding } from '../machines/common/findings.js';
import { alarmCommands } from './alarms/commands/index.js';
import { consoleCommands } from './console/commands/index.js';
import type { Controller } from './controller/controller.js';
import type { LoadedSite } from './controller/load-site.js';
import { dueluxCommands } from './duelux/commands/index.js';
import { exploreCommands } from './explore/commands.js';
import { historyCommands } from './history/commands/index.js';
import { importCommands } from './import/commands.js';
import { inspectorCommands } from './inspector/commands.js';
import { lightingCommands } from './lighting/commands.js';
import { loggerCommands } from './loggers/commands.js';
import { operationsCommands } from './operations/commands.js';
import { probeCommands } from './probe/commands.js';
import { programCommands } from './programs/commands/index.js';

/** One folder of `api/`, such as the console. Its modules are imported only when they are needed. */
interface Feature {
  readonly commands?: (program: Command) => void;
  /** Adds routes, services and listeners, once, before the server listens. It releases resources in `onStop`. */
  readonly attach?: () => Promise<{ attach(controller: Controller): void | Promise<void> }>;
  /** Its own findings for `castellan check`. */
  check?(site: LoadedSite): Promise<Finding[]>;
}

/** Every feature, in the order in which they attach. */
export const FEATURES: readonly Feature[] = [
  { commands: alarmCommands, attach: () => import('./alarms/index.js') },
  { commands: inspectorCommands, attach: () => import('./inspector/index.js') },
  { commands: historyCommands, attach: () => import('./history/index.js') },
  { commands: exploreCommands },
  { commands: loggerCommands, attach: () => import('./loggers/index.js') },
  { commands: probeCommands },
  { commands: importCommands },
  { commands: dueluxCommands, attach: () => import('./duelux/index.js') },
  { commands: lightingCommands, attach: () => import('./lighting/discovery.js') },
  { commands: operationsCommands, attach: () => import('./operations/index.js') },
  { attach: () => import('./calendars/index.js') },
  { attach: () => import('./board/index.js') },
  { attach: () => import('./calls/routes.js') },
  { attach: () => import('./presence/routes.js') },
  { attach: () => import('./cameras/routes.js') },
  { commands: consoleCommands, attach: () => import('./console/index.js') },
  {
    commands: programCommands,
    attach: () => import('./programs/index.js'),
    check: async (site) => (await import('./programs/check-programs.js')).checkPrograms(site),
  },
  { attach: () => import('./failover/index.js') },
  { attach: () => import('./campus/index.js') },
  {
    attach: () => import('./home-assistant/index.js'),
    check: async (site) => (await import('./home-assistant/index.js')).check(site),
  },
];
