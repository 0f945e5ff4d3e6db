import type { Entry } from '../../actors/journal.js';
import type { RecordedInput } from '../../actors/replay/archive.js';
import type { Gap } from '../../actors/store.js';
import type { SiteSource } from '../../machines/site/site.js';
import { slot, type Database } from '../database/database.js';
import { RowWriter, times } from '../database/row-writer.js';
import { AS_FIRST_STEP, plainReport } from './plain-reports.js';

type Row = [seq: number, at: number, input: string, steps: string];

/** Appends to the journal, inside the commit's transaction. */
export class JournalWriter {
  readonly insert;

  constructor(private readonly database: Database) {
    this.insert = new RowWriter<Row>(database, (rows) =>
      database.query
        .insertInto('journal')
        .values(times(rows, { seq: slot<number>(), at: slot<number>(), input: slot<string>(), steps: slot<string>() })),
    );
  }

  append(entries: readonly Entry[]): void {
    const rows = entries.map((entry): Row => {
      const { seq, at, input, steps } = entry;
      if (plainReport(entry)) return [seq, at, AS_FIRST_STEP, JSON.stringify(steps)];
      if ('site' in input) this.keepSite(input.site.source);
      const recorded: RecordedInput = 'site' in input ? { ...input, site: input.site.source.id } : input;
      return [seq, at, JSON.stringify(recorded), JSON.stringify(steps)];
    });
    this.insert.write(rows);
  }

  markGap({ fromSeq, toSeq, at }: Gap): void {
    if (toSeq >= fromSeq)
      this.insert.write([[toSeq, at, JSON.stringify({ type: 'gap', fromSeq } satisfies RecordedInput), '[]']]);
  }

  /** Each version of a site is stored once, however often it starts. */
  keepSite(source: SiteSource): void {
    const { query } = this.database;
    if (this.database.first(query.selectFrom('sites').select('id').where('id', '=', source.id))) return;
    this.database.run(query.insertInto('sites').values({ id: source.id, source: JSON.stringify(source) }));
  }
}
