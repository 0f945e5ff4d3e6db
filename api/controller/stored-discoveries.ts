import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { memorySubject } from '../../machines/connections/addresses.js';
import { discoveringServers, type Site } from '../../machines/site/site.js';
import { DATABASE_FILE } from '../../storage/database/files.js';

/** The memory of the servers that discover their datapoints, by subject, from the first of these folders that has any. */
export async function storedDiscoveries(site: Site, dataFolders: readonly string[]): Promise<Map<string, string>> {
  const prefixes = discoveringServers(site).map((server) => memorySubject(server, ''));
  const files = prefixes.length === 0 ? [] : dataFolders.map((folder) => join(folder, DATABASE_FILE));
  for (const file of files.filter(existsSync)) {
    const { readValues } = await import('../../storage/database/stored-values.js');
    const values = readValues(file, prefixes);
    if (values.size > 0) return values;
  }
  return new Map();
}
