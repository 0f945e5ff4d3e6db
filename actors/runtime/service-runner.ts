import { setMaxListeners } from 'node:events';
import type { Command } from '../../machines/commands.js';
import { messageOf, quote } from '../../machines/common/text.js';
import { withoutUrlKeys } from '../../machines/services/url-keys.js';
import type { SiteConfig } from '../../machines/site/config.js';
import type { Settle } from '../driver.js';
import type { ServiceCommand, ServiceFactory, ServiceHandler, ServiceHost } from '../service.js';
import type { StateView } from '../state-view.js';
import type { Clock } from './clock.js';
import type { LinkHost } from './link.js';

/** Hands commands to their services, for one runtime. It ends with that, so that only an active controller sends. */
export class ServiceRunner implements ServiceHost {
  private readonly ending = new AbortController();
  readonly signal: AbortSignal = this.ending.signal;
  readonly clock: Clock;
  readonly siteFolder: string;
  readonly state: StateView;
  private readonly handlers = new Map<string, Promise<ServiceHandler>>();
  private readonly sleepers = new Set<() => void>();
  private readonly unrepeatable = new Map<Settle, () => void>();
  private attempts = 0;

  constructor(
    private readonly host: LinkHost,
    private readonly factories: ReadonlyMap<string, ServiceFactory>,
  ) {
    [this.clock, this.siteFolder, this.state] = [host.clock, host.deployment.folder, host.supervisor];
    setMaxListeners(0, this.signal);
  }

  get isSending(): boolean {
    return this.attempts > 0;
  }

  config(): SiteConfig {
    return this.host.deployment.config;
  }

  async backOff(delayMs: number): Promise<void> {
    this.signal.throwIfAborted();
    await new Promise<void>((resolve) => {
      const wake = (): void => {
        cancel();
        this.sleepers.delete(wake);
        resolve();
      };
      const cancel = this.clock.after(delayMs, wake);
      this.sleepers.add(wake);
    });
    this.signal.throwIfAborted();
  }

  wakeAll(): void {
    for (const wake of this.sleepers) wake();
  }

  /** Gives up the unanswered commands that must not come again after the next start. */
  abandonUnrepeatable(): void {
    for (const [settle, onCutShort] of this.unrepeatable) {
      onCutShort();
      settle('the controller stopped before the answer came; it may have arrived');
    }
    this.unrepeatable.clear();
  }

  end(): void {
    this.ending.abort();
    this.wakeAll();
  }

  raise(subject: string, value: string): void {
    if (!this.signal.aborted) this.host.submit({ type: 'signal', subject, value });
  }

  send(command: Command, settle: Settle): void {
    const factory = this.factories.get(command.to);
    if (!factory) return settle('this controller has no such service');
    const handler = this.handlers.get(command.to) ?? Promise.resolve(this).then(factory);
    this.handlers.set(command.to, handler);
    const job = this.jobOf(command, settle);
    handler
      .then((handle) => handle(job))
      .finally(() => this.unrepeatable.delete(settle))
      .then(
        () => settle(),
        (error: unknown) => settle(messageOf(error)),
      );
  }

  private jobOf(command: Command, settle: Settle): ServiceCommand {
    const { clock, host } = this;
    const { timeline } = host.supervisor.core;
    const bornMs = clock.monotonicMs() - (timeline.elapsedMs - command.madeAtMs);
    const what = `${command.rule}: ${command.to.slice(1).toUpperCase()} ${quote(command.target)}`;
    return {
      command,
      mayBeOlder: timeline.isAgeUnknown(command.origin[0]),
      ageMs: () => clock.monotonicMs() - bornMs,
      isWithdrawn: () => !host.supervisor.outbox.has(command.id),
      underWay: (attempt) => {
        this.attempts++;
        return attempt.finally(() => this.attempts--);
      },
      neverRepeat: (onCutShort) => void this.unrepeatable.set(settle, onCutShort),
      warn: (message) => host.log('warn', host.scrub(`${withoutUrlKeys(what)}: ${message}`)),
    };
  }
}
