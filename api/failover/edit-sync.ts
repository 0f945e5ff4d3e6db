import { Mutex } from 'async-mutex';
import { QuietLog, type Log } from '../../actors/log.js';
import { NotDurable } from '../../actors/runtime/committer.js';
import { messageOf } from '../../machines/common/text.js';
import { ACCOUNTS_FILE, AccountsFile } from '../../storage/accounts/accounts-file.js';
import { EditLedger } from '../../storage/failover/edit-ledger.js';
import type { EditIndex, EditStore } from '../../storage/failover/edit-store.js';
import { SharedAccounts } from '../../storage/failover/shared-accounts.js';
import type { SharedFile } from '../../storage/failover/shared-file.js';
import { SharedSiteFile } from '../../storage/failover/shared-site-file.js';
import type { Controller, SavedEdit } from '../controller/controller.js';

/** Each further round means that the other controller has edited something at the same moment. */
const MOST_ROUNDS = 5;
/** Before a file that could not be read or saved is tried again. */
const RETRY_MS = 10_000;

/** Keeps the accounts, and the files that are edited in the console, the same on both controllers. */
export class EditSync {
  private readonly ledger: EditLedger;
  private readonly accounts: SharedAccounts;
  private readonly syncing = new Mutex();
  private readonly faults = new Map<string, { readonly log: QuietLog; reason: string; retryAtMs: number }>();

  constructor(
    private readonly controller: Controller,
    private readonly store: EditStore,
    private readonly log: Log,
  ) {
    const { folder } = controller.data;
    this.ledger = new EditLedger(folder, log);
    this.accounts = new SharedAccounts(new AccountsFile(folder), folder);
  }

  /** The files whose edit could not be sent or saved, and whether a last good version stands in for a faulty one. */
  get failing(): string[] {
    const { files, config } = this.controller.site;
    return [...this.faults.keys(), ...(files.usesLastGood ? [`a faulty file on the ${config.failover?.role}`] : [])];
  }

  /** Resolves once the edit is in NATS. One that is not is sent when it can be. */
  async share({ name, before }: SavedEdit, { mayRunAlone }: { mayRunAlone: boolean }): Promise<void> {
    const note = (): void => {
      const record = this.ledger.get(name);
      const known = before === undefined ? record.known : this.siteFile(name).knowing(record.known, before);
      this.ledger.set(name, { ...record, known, isUnsent: true });
      this.faults.delete(name);
    };
    try {
      await this.syncing.runExclusive(() => (note(), this.exchange()));
      const fault = this.faults.get(name);
      if (fault) throw new Error(fault.reason);
    } catch (error) {
      if (mayRunAlone && !this.faults.has(name)) return;
      throw new NotDurable(`${name} is saved, but has not reached the other controller: ${messageOf(error)}`);
    }
  }

  /** Takes the other's edits, and sends its own. Rejects only if NATS cannot be used. */
  sync(): Promise<void> {
    return this.syncing.runExclusive(() => this.exchange());
  }

  /** For the active controller, which must not wait. Its lease tells it when NATS is away. */
  syncInBackground(): void {
    if (!this.syncing.isLocked()) this.sync().catch(() => undefined);
  }

  idle(): Promise<void> {
    return this.syncing.waitForUnlock();
  }

  private async exchange(): Promise<void> {
    for (let conflicts = 0; conflicts < MOST_ROUNDS;) {
      const index = await this.store.index();
      const isTaken = await this.takeAll(index);
      const name = [ACCOUNTS_FILE, ...this.ledger.names].find((each) => this.isToSend(each, index));
      if (isTaken && name === undefined) return;
      if (!isTaken || (name !== undefined && !(await this.send(name, index)))) conflicts++;
    }
    throw new Error('the other controller keeps editing the same files');
  }

  /** False if the index is out of date. */
  private async takeAll({ entries }: EditIndex): Promise<boolean> {
    let hasSiteChanged = false;
    try {
      for (const [name, entry] of Object.entries(entries)) {
        const record = this.ledger.get(name);
        if (entry.id === record.id || this.isResting(name)) continue;
        const text = await this.store.get(name, entry);
        if (text === undefined && (await this.store.index()).entries[name]?.id !== entry.id) return false;
        const taken = await this.attempt(name, `the other controller's edit of ${name} cannot be used`, () => {
          if (text === undefined) throw new Error('NATS has lost a part of it; save the file again');
          return this.fileOf(name).take(text, record);
        });
        if (!taken) continue;
        this.ledger.set(name, { id: entry.id, known: taken.known, isUnsent: taken.isUnsent });
        if (taken.hasChanged) this.log('info', `${name} has been edited on the other controller, and is saved here`);
        if (taken.warning !== undefined) this.log('warn', taken.warning);
        hasSiteChanged ||= taken.hasChanged && name !== ACCOUNTS_FILE;
      }
      return true;
    } finally {
      if (hasSiteChanged) await this.controller.rereadSite();
    }
  }

  /** Where NATS has nothing of a file, only the active controller's counts: a standby's may be old. */
  private isToSend(name: string, { entries }: EditIndex): boolean {
    const { id, known, isUnsent } = this.ledger.get(name);
    if (this.isResting(name)) return false;
    if (isUnsent) return true;
    const isChanged = name === ACCOUNTS_FILE && this.accounts.differsFrom(known);
    return entries[name] ? isChanged : this.controller.runtime !== undefined && (isChanged || id !== undefined);
  }

  /** False if the index is out of date. */
  private async send(name: string, index: EditIndex): Promise<boolean> {
    const { known } = this.ledger.get(name);
    const packed = await this.attempt(name, `${name} cannot be sent`, () => this.fileOf(name).pack(known));
    if (!packed) return true;
    const id = await this.store.put(index, name, packed.text);
    if (id !== undefined) this.ledger.set(name, { id, known: packed.known, isUnsent: false });
    return id !== undefined;
  }

  /** A file's fault costs only that file: it must not keep a standby from taking over. */
  private async attempt<Result>(name: string, what: string, work: () => Promise<Result>): Promise<Result | undefined> {
    try {
      const result = await work();
      this.faults.delete(name);
      return result;
    } catch (error) {
      const log = this.faults.get(name)?.log ?? new QuietLog(this.log);
      this.faults.set(name, { log, reason: messageOf(error), retryAtMs: performance.now() + RETRY_MS });
      log.write('error', `${what}: ${messageOf(error)}`);
      return undefined;
    }
  }

  private isResting(name: string): boolean {
    return performance.now() < (this.faults.get(name)?.retryAtMs ?? 0);
  }

  private fileOf(name: string): SharedFile {
    return name === ACCOUNTS_FILE ? this.accounts : this.siteFile(name);
  }

  private siteFile(name: string): SharedSiteFile {
    const { site, data, token } = this.controller;
    return new SharedSiteFile(name, { siteFolder: site.folder, dataFolder: data.folder, token });
  }
}
