/**
 * The journal stores a behaviour version with each site, and replay runs each input under its own. So a change to what
 * the core decides gets a row here, and its code asks `has(name)`. A running site always uses the newest version.
 * docs/upgrading.md tells users of each row.
 */
export const CORRECTIONS = {
  /** Events of one message, or of one rule's run, fire a rule on several of them once. */
  eventsTogether: 2,
  /** `$f = 21, $f - 5, $f * 2` raises one event. */
  wholeSums: 2,
  /** `"0012"` and `"12E3"` are text beside `=`. */
  quotedCodes: 2,
  /** Failed readings, ages and STALE. Loggers and leak detectors skip a stale datapoint. */
  stalePoints: 2,
  /** `$LATE$` is set for minutes and schedules too. */
  lateCalendar: 2,
  /** A downtime that the clock cannot tell is too long for WITHIN and for waiting commands. */
  unknownDowntime: 2,
  /** A clock that has been put right is no longer called wrong. */
  clockRecovers: 2,
  /** Writes replace each other only after a connection attempt has failed. */
  earlyWrites: 2,
  /** A request that a limit refuses does nothing at all. */
  wholeRequests: 2,
  /** State that nothing owns any more is dropped at a load without errors. */
  orphans: 2,
  /** A timer that runs out while its rule is missing waits for the next load. */
  missedTimers: 2,
  /** SUNELEVATION has no refraction below the horizon, so that -6 is civil dusk. */
  twilightAngles: 2,
  /** Scripts have `__run` and its like, a camera's source, a mail's list of lines, and more functions and callbacks. */
  hsycoScripts: 2,
  /** WHILE, LET, FOR, EACH, locks, alarms, `10m`, `!=` and the like. Before, a line with one was faulty, or text. */
  buildingWords: 2,
  /** A false reading of any size is taken back, sparse readings are warned of, and leak detectors find drips. */
  realMeters: 2,
  /** After a start from a backup, unsent commands and the writes of late timers are dropped, but for 0 and off. */
  backupRepeats: 2,
  /** A chain that is cut for its width alone says so, and blames no loop. */
  wideChains: 2,
} as const;

export type Correction = keyof typeof CORRECTIONS;

export const NEWEST_BEHAVIOUR = Math.max(...Object.values(CORRECTIONS));

export class Behaviour {
  constructor(readonly version: number = NEWEST_BEHAVIOUR) {}

  has(correction: Correction): boolean {
    return this.version >= CORRECTIONS[correction];
  }
}

export const NEWEST = new Behaviour();
