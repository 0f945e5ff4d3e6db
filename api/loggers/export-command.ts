import { once } from 'node:events';
import type { Resolution } from '../../machines/loggers/periods.js';
import { openReadOnly } from '../../storage/database/open.js';
import type { SiteOptions } from '../cli/conventions.js';
import { timeOption } from '../cli/time-option.js';
import { dataFolderOf } from '../controller/data-folder.js';
import { loadSite } from '../controller/load-site.js';
import { listLoggers, loggerSettings, type LoggerSummary, loggerTable } from './logger-table.js';
import { tableText, type Format } from './table-text.js';

interface ExportOptions extends SiteOptions {
  readonly by: Resolution;
  readonly format: Format;
  readonly from?: string;
  readonly to?: string;
}

function whyEmpty(loggers: readonly LoggerSummary[], name: string, by: Resolution): string {
  const { first, last } = loggers.find((logger) => logger.name === name.toLowerCase()) ?? {};
  if (!first) return `${name} has no data yet; it gets some from its point, or from a rule's DATALOGGER`;
  const rule =
    by === 'sample' ? 'single samples are kept for less long' : `a row must start in the range, and is one ${by} long`;
  return `no row is in that range: ${name} has data from ${first} to ${last}, and ${rule}`;
}

export async function exportLogger(folder: string, name: string, options: ExportOptions): Promise<void> {
  const { site } = await loadSite(folder);
  // A mistyped name is the likelier mistake, so it is reported before a missing database.
  loggerSettings(site, name);
  const span = { from: timeOption('--from', options.from, site.zone), to: timeOption('--to', options.to, site.zone) };
  const database = openReadOnly(dataFolderOf(folder, options.data));
  try {
    const { columns, pages } = loggerTable(database, site, name, options.by, span);
    let rows = 0;
    const counting = function* (): typeof pages {
      for (const page of pages) yield ((rows += page.length), page);
    };
    for (const page of tableText({ columns, pages: counting() }, options.format))
      if (!process.stdout.write(page)) await once(process.stdout, 'drain');
    if (rows === 0) console.error(whyEmpty(listLoggers(database, site), name, options.by));
  } finally {
    database.close();
  }
}
