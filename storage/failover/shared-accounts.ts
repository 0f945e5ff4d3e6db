import { isDeepStrictEqual } from 'node:util';
import { ACCOUNTS_FILE, accountsShape, type Account, type AccountsFile } from '../accounts/accounts-file.js';
import type { EditRecord } from './edit-ledger.js';
import { keepReplaced, type SharedFile, type Taken } from './shared-file.js';

/** A name has no space, and the stamp is new with each change. */
const versionOf = ({ name, stamp }: Account): string => `${name} ${stamp}`;
const nameIn = (version: string): string => version.slice(0, version.indexOf(' '));

/** Puts this controller's changes since `known` onto the other's accounts. Where both changed one, the other's wins. */
export function mergeAccounts(own: readonly Account[], other: readonly Account[], known: readonly string[]): Account[] {
  const [unchanged, knownNames] = [new Set(known), new Set(known.map(nameIn))];
  const ownByName = new Map(own.map((account) => [account.name, account]));
  const otherNames = new Set(other.map(({ name }) => name));
  return [
    // A removal on either side beats a change on the other, since it may be why someone must not get in.
    ...other.flatMap((account) => {
      const mine = ownByName.get(account.name);
      if (!mine) return knownNames.has(account.name) ? [] : account;
      return unchanged.has(versionOf(account)) ? mine : account;
    }),
    ...own.filter(({ name }) => !otherNames.has(name) && !knownNames.has(name)),
  ];
}

/** The accounts, which `castellan user` may change on either controller. They are merged one by one. */
export class SharedAccounts implements SharedFile {
  private checked: { readonly fingerprint: string; readonly versions: string[] } | undefined;

  constructor(
    private readonly file: AccountsFile,
    private readonly dataFolder: string,
  ) {}

  /** A missing or damaged file is no change: it must not take the other controller's accounts with it. */
  differsFrom(known: readonly string[]): boolean {
    const fingerprint = this.file.fingerprint();
    try {
      if (this.checked?.fingerprint !== fingerprint)
        this.checked = { fingerprint, versions: this.file.read().accounts.map(versionOf) };
      return this.file.exists && !isDeepStrictEqual(this.checked.versions, known);
    } catch {
      return false;
    }
  }

  pack(): Promise<{ text: string; known: string[] }> {
    const content = this.file.read();
    return Promise.resolve({ text: JSON.stringify(content), known: content.accounts.map(versionOf) });
  }

  async take(text: string, record: EditRecord): Promise<Taken> {
    const other = accountsShape.parse(JSON.parse(text));
    const known = this.file.exists ? record.known : [];
    let warning: string | undefined;
    const hasChanged = await this.file.rewrite((own) => {
      const told = new Set(other.changes.map((change) => JSON.stringify(change)));
      // An old copy of the file has accounts whose whole story the other knows, their removal included.
      const isShared = ({ name }: Account): boolean => {
        const last = own.changes.findLast(({ what }) => what.split(' ')[1] === name);
        return last !== undefined && told.has(JSON.stringify(last));
      };
      const shared = [...known, ...own.accounts.filter(isShared).map(versionOf)];
      const accounts = mergeAccounts(own.accounts, other.accounts, shared);
      const kept = new Set([...shared, ...accounts.map(versionOf)]);
      const lost = own.accounts.filter((account) => !kept.has(versionOf(account))).map(({ name }) => name);
      if (lost.length > 0) {
        const copy = keepReplaced(this.dataFolder, ACCOUNTS_FILE, JSON.stringify(own, null, 2));
        warning = `the other controller's word counts for the accounts ${lost.join(', ')}; this one's are kept as ${copy}`;
      }
      const since = other.changes[0]?.at ?? '';
      const untold = own.changes.filter((change) => !told.has(JSON.stringify(change)) && change.at >= since);
      return { version: 1, accounts, changes: [...other.changes, ...untold] };
    });
    return { known: other.accounts.map(versionOf), isUnsent: false, hasChanged, ...(warning && { warning }) };
  }
}
