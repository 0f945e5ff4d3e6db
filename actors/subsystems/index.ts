import type { Core } from '../core/core.js';
import type { Subsystem } from '../core/subsystem.js';
import { Alarms } from './alarms/alarms.js';
import { BuiltInAlarms } from './alarms/built-in-alarms.js';
import { Calendar } from './calendar/calendar.js';
import { StoredCalendars } from './calendar/stored-calendars.js';
import { Cameras } from './cameras.js';
import { ClockWatch } from './clock-watch.js';
import { Connections } from './connections.js';
import { uiSettings } from './console.js';
import { Datapoints } from './datapoints/datapoints.js';
import { DmxGateways } from './dmx/gateways.js';
import { driverMemory } from './driver-memory.js';
import { FailoverSubsystem } from './failover.js';
import { DerivedStates } from './formulas/derived-states.js';
import { infrared } from './infrared.js';
import { DataLoggers } from './meters/data-loggers.js';
import { LeakDetectors } from './meters/leak-detectors.js';
import { MeteredPoints } from './meters/metered-points.js';
import { NeverRules } from './never-rules.js';
import { Outbox } from './outbox/outbox.js';
import { Holds } from './outputs/holds.js';
import { KeptWrites } from './outputs/kept-writes.js';
import { Outputs } from './outputs/outputs.js';
import { Resends } from './outputs/resends.js';
import { Presence } from './presence.js';
import { Scripts } from './scripts/scripts.js';
import { Timers } from './timers.js';
import { WhileActors } from './while-rules/while-actors.js';
import { WhileRules } from './while-rules/while-rules.js';

/** Restores every subsystem. They hear of a start in the order of `all`, which replay relies on. */
export function createSubsystems(core: Core): {
  outbox: Outbox;
  datapoints: Datapoints;
  connections: Connections;
  whileActors: WhileActors;
  derived: DerivedStates;
  writes: KeptWrites;
  holds: Holds;
  alarms: Alarms;
  calendars: StoredCalendars;
  nevers: NeverRules;
  all: readonly Subsystem[];
} {
  // First, since it may add the rules that a faulty file has lost.
  const whileActors = new WhileActors(core);
  const outbox = new Outbox(core);
  const datapoints = new Datapoints(core);
  const connections = new Connections(core, outbox, datapoints);
  const timers = new Timers(core);
  const derived = new DerivedStates(core, connections, whileActors);
  const writes = new KeptWrites(core, outbox, whileActors);
  const holds = new Holds(core, outbox, writes, whileActors);
  new Outputs(core, writes, holds);
  const alarms = new Alarms(core, outbox);
  const calendars = new StoredCalendars(core);
  const first = [
    whileActors,
    new ClockWatch(core),
    timers,
    new Calendar(core, calendars),
    outbox,
    driverMemory(core),
    new DataLoggers(core),
    new LeakDetectors(core),
    new Presence(core),
    new DmxGateways(core),
    infrared(core),
    new Cameras(core),
    uiSettings(core),
    new Scripts(core),
    new FailoverSubsystem(core),
    connections,
    derived,
    datapoints,
    holds,
    alarms,
    // These settle in this order.
    new MeteredPoints(core),
    new WhileRules(core, { whileActors, derived, timers, writes, lasting: [holds, alarms] }),
    new Resends(core, outbox, writes, holds),
    new BuiltInAlarms(core, alarms, connections),
  ];
  // It judges what all the others have brought about.
  const nevers = new NeverRules(core, { alarms, connections, derived, outbox });
  const all = [...first, nevers];
  return { outbox, datapoints, connections, whileActors, derived, writes, holds, alarms, calendars, nevers, all };
}
