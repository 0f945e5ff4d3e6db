import { sql, type RawBuilder, type SqlBool } from 'kysely';
import { readRow } from '../../actors/core/stored-table.js';
import { TIMELINE_ROW, type TimelineState } from '../../actors/core/timeline.js';
import type {
  CheckpointInfo,
  JournalRow,
  JournalSource,
  Scan,
  ScanPage,
  SeqRange,
} from '../../actors/replay/archive.js';
import { inputOf } from '../../actors/replay/entries.js';
import type { StateRow } from '../../actors/store.js';
import { messageOf } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';
import type { SiteSource } from '../../machines/site/site.js';
import { slot, type Database } from '../database/database.js';
import { readState } from '../database/state-table.js';
import { unpackState } from './checkpoints.js';
import { inputText } from './plain-reports.js';

// A page is a few milliseconds of work, so no read holds the write-ahead log back or keeps a controller waiting.
const ROWS_IN_PAGE = 500;
const ROWS_SEARCHED_IN_PAGE = 4000;
const CHARACTERS_IN_PAGE = 1024 * 1024;
const SMALL_TEXT_BYTES = 16 * 1024;
/** SQLite refuses very long patterns, and the start of a text is filter enough. */
const LONGEST_NEEDLE = 200;

type Columns = [seq: number, at: number, input: string, steps: string];

const likePattern = (text: string): string =>
  `%${[...text]
    .slice(0, LONGEST_NEEDLE)
    .join('')
    .replace(/[\\%_]/g, '\\$&')}%`;

/** Reads the journal, its sites and its checkpoints, also while a controller writes and prunes them. */
export class JournalReader implements JournalSource {
  private readonly smallRows;

  constructor(private readonly database: Database) {
    const ifSmall = (column: string): RawBuilder<string | null> =>
      sql`iif(octet_length(${sql.ref(column)}) <= ${sql.lit(SMALL_TEXT_BYTES)}, ${sql.ref(column)}, null)`;
    const rows = this.rowsBetween(slot<number>(), slot<number>())
      .clearSelect()
      .select(['seq', 'at', ifSmall('input').as('input'), ifSmall('steps').as('steps')]);
    this.smallRows = database.prepare<[number, number]>(rows.orderBy('seq').limit(sql.lit(ROWS_IN_PAGE))).raw();
  }

  extent(): SeqRange {
    return this.atOnce(() => {
      const firstSeq = this.edge('asc')?.seq ?? Infinity;
      const oldest = this.marks(1)[0]?.seq;
      // Retention removes the oldest checkpoint's own input first, which tells its work from a lost first row.
      const isPruned = oldest !== undefined && firstSeq > 1 && (firstSeq >= oldest || !this.has(oldest));
      const toSeq = Math.max(this.edge('desc')?.seq ?? 0, this.timeline()?.seq ?? 0, oldest ?? 0);
      return { fromSeq: isPruned ? oldest + 1 : 1, toSeq };
    });
  }

  page(scan: Scan): ScanPage {
    const { fromSeq, toSeq, backwards, containing } = scan;
    if (fromSeq > toSeq) return { rows: [], rest: undefined };
    const after = (seq: number): Scan => (backwards ? { ...scan, toSeq: seq - 1 } : { ...scan, fromSeq: seq + 1 });
    const edge = containing && this.searchEdge(scan);
    const found =
      backwards || containing
        ? this.search(edge === undefined ? scan : { ...scan, [backwards ? 'fromSeq' : 'toSeq']: edge })
        : this.readAhead(scan);
    const rows: JournalRow[] = [];
    let characters = 0;
    for (const [seq, at, stored, steps] of found as Iterable<Columns>) {
      const input = inputText(stored, steps);
      characters += input.length + steps.length;
      if (rows.push({ seq, at, input, steps }) === ROWS_IN_PAGE || characters >= CHARACTERS_IN_PAGE)
        return { rows, rest: after(seq) };
    }
    return { rows, rest: edge === undefined ? undefined : after(edge) };
  }

  marks(most = -1): CheckpointInfo[] {
    const { query } = this.database;
    return this.database.all(query.selectFrom('checkpoints').select(['seq', 'at', 'site']).orderBy('seq').limit(most));
  }

  checkpoint(seq: number): StateRow[] | undefined {
    const { query } = this.database;
    const row = this.database.first(query.selectFrom('checkpoints').select('state').where('seq', '=', seq));
    try {
      return row && unpackState(row.state);
    } catch {
      return undefined;
    }
  }

  latestState(): { seq: number; rows: StateRow[] } | undefined {
    return this.atOnce(() => {
      const seq = this.timeline()?.seq;
      return seq === undefined ? undefined : { seq, rows: this.readable(() => readState(this.database)) };
    });
  }

  source(id: string): SiteSource | undefined {
    const row = this.database.first(this.database.query.selectFrom('sites').select('source').where('id', '=', id));
    return row && this.readable(() => JSON.parse(row.source) as SiteSource);
  }

  /** The id of the site in force after input `seq`. */
  siteAt(seq: number): string | undefined {
    const mark = this.marks().findLast((each) => each.seq <= seq);
    return this.sitesLoaded({ fromSeq: (mark?.seq ?? 0) + 1, toSeq: seq }).at(-1) ?? mark?.site;
  }

  /** The ids of the sites that a range's starts and reloads name, in order. */
  sitesLoaded({ fromSeq, toSeq }: SeqRange): string[] {
    const rows = this.database.all(this.rowsBetween(fromSeq, toSeq).where('input', 'like', '%"site":%').orderBy('seq'));
    return rows.flatMap((row) => {
      const input = inputOf(row);
      return input && 'site' in input ? [input.site] : [];
    });
  }

  /** The oldest or the newest entry. */
  edge(order: 'asc' | 'desc'): { seq: number; at: number } | undefined {
    const { query } = this.database;
    return this.database.first(query.selectFrom('journal').select(['seq', 'at']).orderBy('seq', order).limit(1));
  }

  /** The inputs of a range that follow one timed up to `at`, and are themselves later or a step of the clock. */
  crossings({ fromSeq, toSeq }: SeqRange, at: number): (JournalRow & { beforeSeq: number; beforeAt: number })[] {
    const { query } = this.database;
    const found = this.database.all(
      query
        .selectFrom('journal as later')
        .innerJoin('journal as earlier', (join) =>
          join.on('earlier.seq', '=', sql<number>`(select max(seq) from journal where seq < later.seq)`),
        )
        .select([
          'later.seq',
          'later.at',
          'later.input',
          'later.steps',
          'earlier.seq as beforeSeq',
          'earlier.at as beforeAt',
        ])
        .where((row) => row.between('later.seq', fromSeq, toSeq))
        .where((row) => row('later.at', '>', at).or('later.input', 'like', '%"byMs":%'))
        .where('earlier.at', '<=', at)
        .orderBy('later.seq'),
    );
    return found.map((row) => ({ ...row, input: inputText(row.input, row.steps), steps: '[]' }));
  }

  // eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- Kysely's builders are best inferred
  private rowsBetween(fromSeq: number | ReturnType<typeof slot<number>>, toSeq: typeof fromSeq) {
    return this.database.query
      .selectFrom('journal')
      .select(['seq', 'at', 'input', 'steps'])
      .where('seq', '>=', fromSeq)
      .where('seq', '<=', toSeq);
  }

  /** The last row that one page of a search looks at, if the scan goes on beyond it. */
  private searchEdge({ fromSeq, toSeq, backwards }: Scan): number | undefined {
    const rows = this.rowsBetween(fromSeq, toSeq).clearSelect().select('seq');
    return this.database.first(
      rows
        .orderBy('seq', backwards ? 'desc' : 'asc')
        .limit(1)
        .offset(ROWS_SEARCHED_IN_PAGE),
    )?.seq;
  }

  /** Fetching a whole page is quicker than stepping through it, but only safe for memory while its rows are small. */
  private readAhead(scan: Scan): Iterable<unknown> {
    const rows = this.smallRows.all(scan.fromSeq, scan.toSeq) as unknown[][];
    return rows.some((row) => row[2] === null || row[3] === null) ? this.search(scan) : rows;
  }

  private search({ fromSeq, toSeq, backwards, containing }: Scan): Iterable<unknown> {
    const tests = containing
      ?.map(likePattern)
      .map((pattern) => sql<SqlBool>`(steps like ${pattern} escape '\\' or input like ${pattern} escape '\\')`);
    const query = this.rowsBetween(fromSeq, toSeq)
      .where((row) => (tests ? row.or(tests) : row.and([])))
      .orderBy('seq', backwards ? 'desc' : 'asc')
      .compile();
    return this.database.sqlite
      .prepare(query.sql)
      .raw()
      .iterate(...query.parameters);
  }

  private has(seq: number): boolean {
    return this.page({ fromSeq: seq, toSeq: seq }).rows.length > 0;
  }

  private timeline(): Partial<TimelineState> | undefined {
    const rows = this.readable(() => readState(this.database, TIMELINE_ROW.name));
    return readRow(TIMELINE_ROW, rows);
  }

  private readable<Result>(read: () => Result): Result {
    try {
      return read();
    } catch (error) {
      throw new UserError(`${this.database.sqlite.name} is damaged: ${messageOf(error)}`, { cause: error });
    }
  }

  /** Several reads that must see the same commit. */
  private atOnce<Result>(read: () => Result): Result {
    return this.database.sqlite.transaction(read)();
  }
}
