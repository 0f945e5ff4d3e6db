// The usual reasons why a command does not find its site or its data.
import { existsSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Command } from 'commander';
import { quote } from '../../machines/common/text.js';

const isFolder = (path: string): boolean => {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
};
const isSite = (path: string): boolean => ['site.yaml', 'hsyco.ini'].some((name) => existsSync(join(path, name)));
const isDataFolder = (path: string): boolean => existsSync(join(path, 'castellan.db'));
export const asTyped = (word: string): string =>
  /^[\w./:=@+-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;

export function commandPath(command: Command): string {
  return command.parent ? `${commandPath(command.parent)} ${command.name()}` : command.name();
}

/** For a command that has failed: how it should read, if the site's folder stands in another argument's place. */
export function swappedArguments(command: Command): string | undefined {
  const [first, ...others] = command.args;
  const site = others.find(isSite);
  const takesSite = command.registeredArguments[0]?.name() === 'SITE';
  if (!takesSite || first === undefined || site === undefined || isSite(first)) return undefined;
  const words = [site, first, ...others.toSpliced(others.indexOf(site), 1)].map(asTyped);
  return `the site's folder comes first: ${commandPath(command)} ${words.join(' ')}`;
}

/** Why there is no state where a command has looked, if that is more than a site that has not run yet. */
export function wrongPlace(site: string, data: string | undefined): string | undefined {
  const own = join(site, 'data');
  if (data === undefined) {
    if (isDataFolder(own)) return undefined;
    if (!isFolder(site)) return `there is no site folder ${quote(site)}; the first argument is the site's folder`;
    if (isDataFolder(site)) return `${site} is a data folder; give the site's folder, and --data ${site}`;
    return isSite(site) ? undefined : `${site} is no site: it has no site.yaml`;
  }
  if (isDataFolder(data)) return undefined;
  const fault = isFolder(data) ? `--data ${data} holds no database` : `--data ${data} does not exist`;
  if (isDataFolder(join(data, 'data')) && resolve(data) !== resolve(site))
    return `${fault}; did you mean ${join(data, 'data')}?`;
  return isDataFolder(own)
    ? `${fault}; the site's own is ${own}, so leave --data out`
    : `${fault}; give the same as to castellan run`;
}
