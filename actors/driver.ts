import type { z } from 'zod';
import type { Command, Json } from '../machines/commands.js';
import type { Address } from '../machines/common/address.js';
import type { Diagnostic } from '../machines/common/findings.js';
import type { PointTable } from '../machines/datapoints.js';
import type { Log } from './log.js';
import type { ProbeLink } from './probe.js';
import type { Clock } from './runtime/clock.js';

/** Ends a command: with nothing once it is delivered, or with the reason why it never will be. */
export type Settle = (refusal?: string) => void;

/** A driver's side of one connection attempt. After `lost` or `close`, calls on it do nothing. */
export interface DriverLink {
  readonly server: string;
  readonly clock: Clock;
  readonly siteFolder: string;
  readonly timezone: string;
  /** Set where this controller is one of a failover pair. */
  readonly pairName?: string | undefined;
  readonly log: Log;
  /** The transport is up, and the driver is reading the present state. */
  connected(): void;
  /** A datapoint's value, by its name without the server's. `answers` names the point whose write caused it, if another. */
  report(point: string, value: string, answers?: string): void;
  /** A stored copy of a value, such as a retained message. It is never a press, and shows that the device is alive only if it differs. */
  reportStored(point: string, value: string): void;
  /** Makes all that `read` reports one input, so that rules never see half of a message or a reply. */
  together(read: () => void): void;
  /** These datapoints are stale until each is reported again. Saying so again costs nothing. */
  unreadable(points: Iterable<string>, reason: string): void;
  /** The present state has been read. Reports now raise events, and writes begin. */
  aligned(): void;
  /** Reads the present state once more while online: reports are gathered again, until the next `aligned`. */
  resynchronise(): void;
  /** The link is unusable. Commands not yet settled are written again on the next one. */
  lost(reason: string): void;
  /** Hands a message to a unit of the core, as an input of its own. For news that is no datapoint. */
  notify<Message extends Json>(address: Address<Message>, message: Message): void;
  /** The last known value of one of this server's datapoints. */
  lastValue(point: string): string | undefined;
  /** This server's datapoints that have a value, or that the site expects one of. It is slow: ask once for each link. */
  knownPoints(): string[];
  /** Keeps a small fact across restarts, or forgets it. */
  remember(key: string, value: string | undefined): void;
  /** As `remember`, in few inputs however many the facts are. */
  rememberAll(facts: ReadonlyMap<string, string | undefined>): void;
  recall(key: string): string | undefined;
  /** Every key remembered for this server. */
  memories(): string[];
  /** Whether a text must stay out of the journal, and so cannot be remembered. */
  holdsSecret(text: string): boolean;
  /** The present time, in a form to remember. */
  markTime(): string;
  /** How long ago a mark was made, at most. Infinity if the clock cannot tell. */
  msSince(mark: string): number;
  /** How many inputs this link has made. An unchanged value makes none. */
  inputCount(): number;
  /** Commits all inputs so far, and then calls back. It also calls back if storage is failing: the rules have run. */
  whenCommitted(callback: () => void): void;
  /** Whether commits are falling behind. A driver that can slow its source should. */
  congested(): boolean;
}

export interface DriverSession {
  /**
   * Called in order, without waiting for earlier writes to settle. `point` is in lower case; `command.target` is as
   * spelled. `person` names whoever has just made this write by hand, as with a slider.
   */
  write(point: string, command: Command, settle: Settle, person?: string): void;
  /** Releases all that `open` took, at once: the next attempt may follow immediately. */
  close(): void;
}

/** `path` leads to a key in the server's settings. */
export type SettingFinding = Diagnostic & { readonly path: readonly string[] };

export interface Driver<Settings = unknown> {
  /** Of one entry under `ioServers`, `COMMON_SERVER_SETTINGS` included. */
  readonly settings: z.ZodType<Settings>;
  /** Folds files that the settings name into them. `readFile` takes a path in the site folder. May throw a `UserError`. */
  includeFiles?(settings: Settings, readFile: (name: string) => string): Settings;
  /** Must depend on the settings alone, and on no secret among them: replay calls it too. */
  points(settings: Settings): PointTable;
  /** Warns of settings that load, and can never give a value. `earlier` are the servers of this type above it. */
  check?(settings: Settings, earlier: ReadonlyMap<string, Settings>): SettingFinding[];
  open(settings: Settings, link: DriverLink): DriverSession;
  /**
   * Connects once, writes nothing, shows each point, and ends at `link.signal` at the latest. Rejects if the server
   * cannot be reached, and with a `UserError` if it must not be tried. Without it, `standbySettings` are opened.
   */
  probe?(settings: Settings, link: ProbeLink): Promise<void>;
  /**
   * The settings with which a standby controller can connect without disturbing the device or the active controller.
   * If this is missing or returns undefined, a standby does not connect: DMX, for one, sends frames while it is open.
   */
  standbySettings?(settings: Settings): Settings | undefined;
  /** Lets `castellan probe` use `open`, for a driver whose questions would be in the way if a standby kept asking them. */
  readonly onlyReadsOnConnecting?: boolean;
}

/** A driver with one server's settings, secrets and all. */
export interface ServerSetup {
  readonly driver: Driver;
  readonly settings: unknown;
}
