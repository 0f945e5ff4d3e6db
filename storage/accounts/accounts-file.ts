// Accounts live beside the database and not in it, so that they can be managed whether or not the controller runs.
import { randomBytes } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { existsSync, mkdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { z } from 'zod';
import { didYouMean, messageOf, quote } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';
import { ROLES } from '../../machines/console/roles.js';
import { HASH_FORM } from './passwords.js';
import { readPrivateFile, writePrivateFile } from './private-file.js';

export const ACCOUNTS_FILE = 'accounts.json';
const MOST_ACCOUNTS = 1000;
/** Kept for the controller to journal at its next start. */
const MOST_CHANGES = 1000;
const ABANDONED_LOCK_MS = 10_000;

/** The journal names callers, and these are not accounts. */
const RESERVED = ['token', 'request', 'library', 'anyone', 'trusted'];

const account = z.object({
  name: z.string(),
  role: z.enum(ROLES),
  /** Where given, the account sees these pages and nothing else. */
  pages: z.array(z.string()).optional(),
  hash: z.string().regex(HASH_FORM),
  /** New with each change, which thereby ends the account's logins. */
  stamp: z.string(),
});

export const accountsShape = z.object({
  version: z.literal(1),
  accounts: z.array(account),
  changes: z.array(z.object({ at: z.string(), by: z.string(), what: z.string() })),
});

export type Account = z.output<typeof account>;
export type Accounts = z.output<typeof accountsShape>;
export type AccountSettings = Omit<Account, 'name' | 'stamp'>;

const NO_ACCOUNTS: Accounts = { version: 1, accounts: [], changes: [] };

export const accountName = (typed: string): string => typed.trim().normalize('NFC').toLowerCase();

export const describeRights = ({ role, pages }: Pick<Account, 'role' | 'pages'>): string =>
  pages ? `${role} of the pages ${pages.join(', ')}` : role;

export function checkNewName(name: string, accounts: readonly Account[] = []): void {
  if (!/^\p{L}[\p{L}\p{N}_.@-]{0,63}$/u.test(name))
    throw new UserError(
      `a name starts with a letter, and has up to 64 letters, digits and _ . @ -, unlike ${quote(name)}`,
    );
  if (RESERVED.includes(name)) throw new UserError(`the name ${name} is reserved`);
  if (accounts.some((each) => each.name === name)) throw new UserError(`the account ${name} exists already`);
}

export function accountIn(accounts: readonly Account[], name: string): Account {
  const found = accounts.find((each) => each.name === name);
  if (found) return found;
  const hint = didYouMean(
    name,
    accounts.map((each) => each.name),
  );
  throw new UserError(`there is no account ${quote(name)}${hint ? `; ${hint}` : ''}`);
}

function stamped(name: string, settings: AccountSettings): Account {
  if (settings.pages && settings.role === 'administrator')
    throw new UserError('an administrator can change the rules, and so cannot be kept to pages');
  return { ...settings, name, stamp: randomBytes(9).toString('base64url') };
}

interface Guard {
  /** For the console, which no one could manage afterwards. The command line can always make another. */
  readonly keepsAdministrator?: boolean;
}

function requireOtherAdministrator(accounts: readonly Account[], leaving: Account): void {
  if (leaving.role === 'administrator' && !accounts.some((each) => each !== leaving && each.role === 'administrator'))
    throw new UserError(`the last administrator is ${leaving.name}; make another one first`);
}

export class AccountsFile {
  private readonly file: string;

  constructor(private readonly folder: string) {
    this.file = join(folder, ACCOUNTS_FILE);
  }

  read(): Accounts {
    return readPrivateFile(this.file, accountsShape) ?? NO_ACCOUNTS;
  }

  get exists(): boolean {
    return existsSync(this.file);
  }

  /** Differs after any change to the file. */
  fingerprint(): string {
    try {
      const stats = statSync(this.file, { throwIfNoEntry: false });
      return stats ? `${stats.ino} ${stats.size} ${stats.ctimeMs}` : '';
    } catch (error) {
      return messageOf(error);
    }
  }

  /** With `asFirst`, only while there is no account at all. */
  add(name: string, settings: AccountSettings, by: string, { asFirst = false } = {}): Promise<void> {
    return this.change(by, (accounts) => {
      if (asFirst && accounts.length > 0) throw new UserError('there is an account already');
      checkNewName(name, accounts);
      if (accounts.length >= MOST_ACCOUNTS) throw new UserError(`there can be at most ${MOST_ACCOUNTS} accounts`);
      return [[...accounts, stamped(name, settings)], `added ${name} as ${describeRights(settings)}`];
    });
  }

  update(name: string, settings: Partial<AccountSettings>, by: string, guard: Guard = {}): Promise<void> {
    return this.change(by, (accounts) => {
      const before = accountIn(accounts, name);
      const after = stamped(name, { ...before, ...settings });
      if (guard.keepsAdministrator && after.role !== 'administrator') requireOtherAdministrator(accounts, before);
      const isRightsChange = !settings.hash || describeRights(before) !== describeRights(after);
      const what = [
        isRightsChange && `made ${name} ${describeRights(after)}`,
        settings.hash && `gave ${name} a new password`,
      ]
        .filter(Boolean)
        .join(' and ');
      return [accounts.map((each) => (each === before ? after : each)), what];
    });
  }

  remove(name: string, by: string, guard: Guard = {}): Promise<void> {
    return this.change(by, (accounts) => {
      const removed = accountIn(accounts, name);
      if (guard.keepsAdministrator) requireOtherAdministrator(accounts, removed);
      return [accounts.filter((each) => each !== removed), `removed ${name}`];
    });
  }

  /** Resolves with whether anything has changed. */
  async rewrite(edit: (before: Accounts) => Accounts): Promise<boolean> {
    const lock = `${this.file}.lock`;
    while (!this.take(lock)) await setTimeout(20);
    try {
      const before = this.read();
      const after = edit(before);
      if (isDeepStrictEqual(before, after)) return false;
      writePrivateFile(this.file, { ...after, changes: after.changes.slice(-MOST_CHANGES) });
      return true;
    } finally {
      rmSync(lock, { force: true });
    }
  }

  private async change(by: string, edit: (accounts: Account[]) => [Account[], what: string]): Promise<void> {
    await this.rewrite((before) => {
      const [accounts, what] = edit(before.accounts);
      return { version: 1, accounts, changes: [...before.changes, { at: new Date().toISOString(), by, what }] };
    });
  }

  /** Two commands at once must not lose either's change. */
  private take(lock: string): boolean {
    try {
      mkdirSync(this.folder, { recursive: true, mode: 0o700 });
    } catch (error) {
      throw new UserError(`the data folder ${this.folder} cannot be made: ${messageOf(error)}`);
    }
    try {
      writeFileSync(lock, '', { flag: 'wx' });
      return true;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EEXIST')
        throw new UserError(`${this.file} cannot be written: ${messageOf(error)}`);
      const takenAt = statSync(lock, { throwIfNoEntry: false })?.mtimeMs ?? Date.now();
      if (Math.abs(Date.now() - takenAt) > ABANDONED_LOCK_MS) rmSync(lock, { force: true });
      return false;
    }
  }
}
