import { EventEmitter } from 'node:events';
import { Mutex } from 'async-mutex';
import { createActor } from 'xstate';
import type { Turn } from '../../actors/core/turn.js';
import type { Input } from '../../actors/journal.js';
import type { Log } from '../../actors/log.js';
import { realClock, type Clock } from '../../actors/runtime/clock.js';
import { NotDurable } from '../../actors/runtime/committer.js';
import { Runtime, type ActiveRuntime } from '../../actors/runtime/runtime.js';
import type { ServiceFactory } from '../../actors/service.js';
import type { StateView } from '../../actors/state-view.js';
import type { Store } from '../../actors/store.js';
import { SERVICES } from '../../drivers/services/index.js';
import { messageOf } from '../../machines/common/text.js';
import type { Takeover } from '../../machines/inputs.js';
import { lifecycleMachine, type LifecycleState } from '../../machines/lifecycle/lifecycle-machine.js';
import type { RecoveringDataFolder } from '../../storage/store/recovering-data-folder.js';
import { SlowDiskStore } from '../../storage/store/slow-disk-store.js';
import { WebServer } from '../http/web-server.js';
import { loadSite, type LoadedSite } from './load-site.js';
import { logEntry, logFindings } from './logs.js';

interface ControllerEvents {
  /** The server listens, and the rules have started unless this is a standby. */
  started: [];
  /** A new runtime is about to handle its `start`. */
  activating: [runtime: ActiveRuntime];
  /** It has handled its `start`, and takes further inputs. */
  activated: [];
  /** An input has been handled, and is not committed yet. A listener must submit nothing. */
  handled: [turn: Turn];
  /** How long the oldest urgent input of a commit has waited for it. */
  committed: [waitedMs: number];
  /** Inputs whose commands are about to be sent: committed, unless storage is failing. */
  released: [turns: readonly Turn[]];
  /** The site's files are about to be read again. */
  rereading: [];
  reloaded: [site: LoadedSite];
  /** A commit was refused with `Deposed`, and the runtime has halted. */
  deposed: [reason: string];
}

/** Lets a feature decide when the rules start, as failover does to wait for the lease. */
interface Standby {
  /** Runs once the server listens. */
  begin(): Promise<void>;
  /** The state to show while no rules run. */
  view(): StateView;
}

/** A file that the console has saved: one of the site's, or the accounts. */
export interface SavedEdit {
  readonly name: string;
  /** A site file's text before the edit. */
  readonly before?: string;
}

/** The timeout of each step of a stop. */
const STOP_STEP_MS = 5000;
/** Leaves the rest of its step for the last commit. */
const STOP_GRACE_MS = 3000;

/** A site running on the real clock. Features attach to it. */
export class Controller extends EventEmitter<ControllerEvents> {
  readonly lifecycle = createActor(lifecycleMachine);
  readonly web: WebServer;
  private readonly services = new Map(Object.entries(SERVICES));
  private active: Runtime | undefined;
  private standby: Standby | undefined;
  private readonly cleanUps: (() => void | Promise<void>)[] = [];
  private readonly editListeners: ((edit: SavedEdit) => Promise<void>)[] = [];
  private readonly rereading = new Mutex();
  private stopped: Promise<void> | undefined;

  constructor(
    private loaded: LoadedSite,
    readonly data: RecoveringDataFolder,
    readonly token: string,
    readonly log: Log,
  ) {
    super();
    this.setMaxListeners(100);
    loaded.site.ruleSet.dropChecks();
    this.lifecycle.start();
    // An idle site might not commit for hours, and only a commit raises the alarm or fills a new database.
    data.on('fault', () => void this.active?.durable().catch(() => undefined));
    data.on('repaired', () => void this.active?.committer.retryNow());
    this.web = new WebServer({ token, log, settings: () => this.site.config.http, siteFolder: loaded.folder });
  }

  get site(): LoadedSite {
    return this.loaded;
  }

  /** Undefined before the start, and on a standby. */
  get runtime(): ActiveRuntime | undefined {
    return this.active;
  }

  get health(): { state: LifecycleState; reason: string | null } {
    const { value, context } = this.lifecycle.getSnapshot();
    return { state: value, reason: context.reason };
  }

  get stateIfAny(): StateView | undefined {
    return this.active?.state ?? this.standby?.view();
  }

  /** Throws `NotDurable`, which is a 503, while there is no state to show. */
  get state(): StateView {
    return this.stateIfAny ?? this.unavailable();
  }

  addService(channel: string, factory: ServiceFactory): void {
    this.services.set(channel, factory);
  }

  startAsStandby(standby: Standby): void {
    this.standby = standby;
  }

  /** Runs once the server listens. */
  begin(): void | Promise<void> {
    return this.standby ? this.standby.begin() : this.activate(new SlowDiskStore(this.data));
  }

  /** Starts the rules on what the store holds. */
  activate(store: Store, { clock = realClock, takeover }: { clock?: Clock; takeover?: Takeover } = {}): void {
    const { lifecycle, log } = this;
    const runtime = new Runtime({
      deployment: this.site,
      store,
      log,
      clock,
      services: this.services,
      stopGraceMs: STOP_GRACE_MS,
      listener: {
        handled: (turn) => this.emit('handled', turn),
        committed: (waitedMs) => this.emit('committed', waitedMs),
        released: (turns) => {
          for (const turn of turns) logEntry(log, turn);
          this.safely(() => this.emit('released', turns));
        },
        failed: (reason) => {
          log('error', `storage is failing, and the rules run from memory: ${reason}`);
          lifecycle.send({ type: 'STORAGE_FAILED', reason: `storage is failing: ${reason}` });
        },
        recovered: () => {
          log('info', 'storage works again; the journal marks the gap');
          const { droppedRecords } = runtime.committer;
          if (droppedRecords > 0)
            log('error', `${droppedRecords} logger records found no room in memory, and are lost`);
          lifecycle.send({ type: 'STORAGE_BACK' });
        },
        deposed: (reason) => {
          this.active = undefined;
          this.emit('deposed', reason);
        },
      },
    });
    this.active = runtime;
    this.emit('activating', runtime);
    runtime.start(takeover, this.data.isFromBackup);
    this.emit('activated');
    runtime.committer.flush();
    lifecycle.send({ type: 'STARTED' });
  }

  /** Stops the rules at once, and drops what is not committed. */
  deactivate(): void {
    this.active?.halt();
    this.active = undefined;
  }

  reload(site: LoadedSite): void {
    this.loaded = site;
    site.site.ruleSet.dropChecks();
    this.active?.reload(site);
    this.safely(() => this.emit('reloaded', site));
  }

  /** Puts the site's files in force as they are now. A failure is logged, and the site stays as it was. */
  rereadSite(): Promise<void> {
    const { log } = this;
    const listening = ({ config: { http } }: LoadedSite): string => JSON.stringify([http.host, http.port, http.tls]);
    return this.rereading
      .runExclusive(async () => {
        const before = this.site;
        this.emit('rereading');
        const site = await loadSite(before.folder, { needsSecrets: true, lastGood: before, data: this.data.folder });
        if (this.health.state === 'stopping') return;
        logFindings(log, site.findings);
        if (listening(site) !== listening(before))
          log('warn', 'http.host, http.port and http.tls take effect at the next start');
        this.reload(site);
        log('info', `reloaded: ${site.site.ruleSet.all.length} rules`);
      })
      .catch((error: unknown) => log('error', `the site was not reloaded, and stays as it was: ${messageOf(error)}`));
  }

  /** An edit is acknowledged only once every listener has resolved. */
  onEdit(listener: (edit: SavedEdit) => Promise<void>): void {
    this.editListeners.push(listener);
  }

  async announceEdit(edit: SavedEdit): Promise<void> {
    await Promise.all(this.editListeners.map((listener) => listener(edit)));
  }

  /** Handles an input, and resolves once it is committed. Rejects with `NotDurable` otherwise. */
  async request(input: Input): Promise<Turn> {
    return (this.runtime ?? this.unavailable()).request(input);
  }

  /** Clean-ups run after the last commit, in reverse order. */
  onStop(cleanUp: () => void | Promise<void>): void {
    this.cleanUps.push(cleanUp);
  }

  /** Commits what is pending, and releases everything. */
  stop(): Promise<void> {
    return (this.stopped ??= this.shutDown());
  }

  private async shutDown(): Promise<void> {
    this.lifecycle.send({ type: 'STOP' });
    const steps = [
      () => this.data.prepareToStop(),
      () => this.runtime?.stop(),
      () => this.web.close(),
      ...this.cleanUps.reverse(),
      () => this.active?.halt(),
      () => this.data.close(),
    ];
    for (const step of steps) {
      let timer: NodeJS.Timeout | undefined;
      const late = new Promise(
        (_, reject) => (timer = setTimeout(reject, STOP_STEP_MS, new Error('it took too long'))),
      );
      try {
        await Promise.race([step(), late]);
      } catch (error) {
        this.log('error', `a part of the stop failed: ${messageOf(error)}`);
      } finally {
        clearTimeout(timer);
      }
    }
  }

  /** A listener's fault must not keep commands from being sent. */
  private safely(call: () => void): void {
    try {
      call();
    } catch (error) {
      this.log('error', `internal error: ${messageOf(error)}`);
    }
  }

  private unavailable(): never {
    const { state, reason } = this.health;
    throw new NotDurable(
      `the controller is ${state === 'standby' ? 'on standby' : state}${reason === null ? '' : `: ${reason}`}`,
    );
  }
}
