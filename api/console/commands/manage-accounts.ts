import { userName } from '../../cli/user-name.js';
import { didYouMean, quote } from '../../../machines/common/text.js';
import { UserError } from '../../../machines/common/user-error.js';
import type { Role } from '../../../machines/console/roles.js';
import {
  accountIn,
  accountName,
  AccountsFile,
  checkNewName,
  describeRights,
} from '../../../storage/accounts/accounts-file.js';
import { hashPassword } from '../../../storage/accounts/passwords.js';
import { requireFolder } from '../../../storage/site/site-files.js';
import type { SiteOptions } from '../../cli/conventions.js';
import { dataFolderOf } from '../../controller/data-folder.js';
import { askPassword } from '../../cli/ask-password.js';

interface Options extends SiteOptions {
  readonly role?: Role;
  readonly pages?: string;
  readonly allViews?: boolean;
}

function fileOf(site: string, { data }: SiteOptions): AccountsFile {
  requireFolder(site);
  return new AccountsFile(dataFolderOf(site, data));
}

async function confirm(site: string, { data }: SiteOptions, line: string): Promise<void> {
  await (await import('./await-sharing.js')).awaitSharing(site, dataFolderOf(site, data));
  console.log(line);
}

function whoRunsThis(): string {
  const name = userName();
  return name === undefined ? 'the command line' : `${name} at the command line`;
}

async function pagesOf(site: string, list: string): Promise<string[]> {
  const { loadSite } = await import('../../controller/load-site.js');
  const declared = Object.keys((await loadSite(site)).config.pages);
  const pages = [...new Set(list.split(',').map(accountName))].filter((page) => page !== '');
  const unknown = pages.length === 0 ? list : pages.find((page) => !declared.includes(page));
  if (unknown === undefined) return pages;
  const hint = didYouMean(unknown, declared) ?? (declared.length > 0 ? `it has ${declared.join(', ')}` : 'it has none');
  throw new UserError(`site.yaml declares no page ${quote(unknown)}; ${hint}`);
}

export function listAccounts(site: string, options: SiteOptions): void {
  const { accounts } = fileOf(site, options).read();
  const width = Math.max(...accounts.map(({ name }) => name.length));
  for (const account of accounts) console.log(`${account.name.padEnd(width)}  ${describeRights(account)}`);
  if (accounts.length === 0) console.error('there is no account yet; castellan user add makes one');
}

export async function addAccount(site: string, typed: string, options: Options): Promise<void> {
  const [file, name] = [fileOf(site, options), accountName(typed)];
  checkNewName(name, file.read().accounts);
  const pages = options.pages === undefined ? undefined : await pagesOf(site, options.pages);
  const settings = { role: options.role ?? 'viewer', pages, hash: await hashPassword(await askPassword()) };
  await file.add(name, settings, whoRunsThis());
  await confirm(site, options, `added ${name} as ${describeRights(settings)}`);
}

export async function changeRights(site: string, typed: string, options: Options): Promise<void> {
  const [file, name] = [fileOf(site, options), accountName(typed)];
  const settings = {
    ...(options.role && { role: options.role }),
    ...(options.pages !== undefined && { pages: await pagesOf(site, options.pages) }),
    ...(options.allViews && { pages: undefined }),
  };
  if (Object.keys(settings).length === 0) throw new UserError('give --role, --pages or --all-views');
  await file.update(name, settings, whoRunsThis());
  await confirm(
    site,
    options,
    `${name} is now ${describeRights(accountIn(file.read().accounts, name))}, and must log in again`,
  );
}

export async function changePassword(site: string, typed: string, options: Options): Promise<void> {
  const file = fileOf(site, options);
  const { name } = accountIn(file.read().accounts, accountName(typed));
  await file.update(name, { hash: await hashPassword(await askPassword()) }, whoRunsThis());
  await confirm(site, options, `${name} has a new password, and must log in again`);
}

export async function removeAccount(site: string, typed: string, options: Options): Promise<void> {
  await fileOf(site, options).remove(accountName(typed), whoRunsThis());
  await confirm(site, options, `removed ${accountName(typed)}`);
}
