import { randomBytes } from 'node:crypto';
import { networkInterfaces } from 'node:os';
import { SECOND_MS } from '../../machines/common/durations.js';
import { messageOf } from '../../machines/common/text.js';
import { ACCOUNTS_FILE, AccountsFile, type Account, type Accounts } from '../../storage/accounts/accounts-file.js';
import type { Controller } from '../controller/controller.js';
import { isSameSecret } from '../http/passwords.js';
import { Logins } from './logins.js';

/** The value of this subject is the last account change in the journal. */
const ACCOUNTS_SUBJECT = 'ACCOUNTS';

/** Each request checks the file itself. Polling is for open websockets, and for journaling changes. */
const POLL_MS = 5 * SECOND_MS;
const POLL_WITH_SOCKETS_MS = 200;

/** Where the controller listens on every interface, the link must work from another machine. */
function reachableUrl(url: string): string {
  const outward = Object.values(networkInterfaces())
    .flat()
    .find((each) => each?.family === 'IPv4' && !each.internal);
  return url.replace(/\/\/(0\.0\.0\.0|\[::\]):/, `//${outward?.address ?? '127.0.0.1'}:`);
}

/** The accounts as the running controller sees them. `castellan user` may change their file at any time. */
export class LiveAccounts {
  readonly file: AccountsFile;
  readonly logins: Logins;
  /** Undefined while the file cannot be read: then no one gets in, and no link is offered. */
  private content: Accounts | undefined;
  private fingerprint: string | undefined;
  private setupCode: string | undefined;
  private timer: NodeJS.Timeout | undefined;
  private delayMs = POLL_MS;

  constructor(private readonly controller: Controller) {
    this.file = new AccountsFile(controller.data.folder);
    this.logins = new Logins(controller.data.folder, (name) => this.get(name), controller.log);
  }

  start(): void {
    const { controller } = this;
    controller.web.access.setLoginSource((request) => this.logins.identify(request));
    controller.web.app.server.on('upgrade', () => this.pollAfter(POLL_WITH_SOCKETS_MS));
    controller.onStop(() => clearTimeout(this.timer));
    controller.once('started', () => {
      this.offerSetup();
      this.poll();
    });
  }

  get(name: string): Account | undefined {
    return this.current()?.accounts.find((account) => account.name === name);
  }

  get isEmpty(): boolean {
    return this.current()?.accounts.length === 0;
  }

  isSetupCode(code: string): boolean {
    return this.isEmpty && isSameSecret(code, this.setupCode);
  }

  /** Await it after a change through the console, before the answer: the other controller of a pair must have it. */
  async announceChange(): Promise<void> {
    this.journalChanges();
    if (this.controller.runtime) await this.controller.announceEdit({ name: ACCOUNTS_FILE });
  }

  /** Journals the account changes that are not yet in the journal, also those made while the controller was down. */
  journalChanges(): void {
    const { runtime, health } = this.controller;
    const changes = this.current()?.changes;
    if (!runtime || !changes || health.state === 'stopping') return;
    const last = runtime.state.values.get(ACCOUNTS_SUBJECT);
    const describe = ({ at, what }: Accounts['changes'][number]): string => `${what} (${at})`;
    for (const change of changes.slice(changes.findLastIndex((each) => describe(each) === last) + 1))
      runtime.submit({ type: 'signal', subject: ACCOUNTS_SUBJECT, value: describe(change), keep: true, by: change.by });
  }

  private offerSetup(): void {
    if (!this.isEmpty) return;
    this.setupCode = randomBytes(24).toString('base64url');
    const link = `${reachableUrl(this.controller.web.url)}/#/setup/${this.setupCode}`;
    this.controller.log('info', `the console has no account yet; make the first with this one-time link: ${link}`);
  }

  private current(): Accounts | undefined {
    const fingerprint = this.file.fingerprint();
    if (fingerprint === this.fingerprint) return this.content;
    this.fingerprint = fingerprint;
    try {
      this.content = this.file.read();
      if (this.content.accounts.length > 0) this.setupCode = undefined;
    } catch (error) {
      this.content = undefined;
      this.controller.log('error', `no one can log in: ${messageOf(error)}`);
    }
    return this.content;
  }

  private poll(): void {
    const { web } = this.controller;
    this.journalChanges();
    web.closeLapsedSockets();
    this.pollAfter(web.hasSockets ? POLL_WITH_SOCKETS_MS : POLL_MS);
  }

  private pollAfter(delayMs: number): void {
    // A stream of websocket upgrades must not postpone the poll for ever.
    if (this.timer && delayMs >= this.delayMs) return;
    clearTimeout(this.timer);
    this.delayMs = delayMs;
    this.timer = setTimeout(() => {
      this.timer = undefined;
      this.poll();
    }, delayMs).unref();
  }
}
