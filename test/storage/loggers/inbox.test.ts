import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import type { LoggerRecord } from '../../../actors/subsystems/meters/records.js';
import { PERIODS } from '../../../machines/loggers/periods.js';
import type { Database } from '../../../storage/database/database.js';
import { connect } from '../../../storage/database/inspect.js';
import { migrateDatabase } from '../../../storage/database/migrate.js';
import { openDataFolder } from '../../../storage/database/open.js';
import { loggerExtents } from '../../../storage/loggers/extents.js';
import { LoggerInbox } from '../../../storage/loggers/inbox.js';
import { LoggerReader, PAGE_ROWS } from '../../../storage/loggers/logger-reader.js';
import { INBOX_ROWS, LoggerWriter, POSTINGS_TO_SETTLE } from '../../../storage/loggers/logger-writer.js';
import { tempFolder } from '../../support/sites.js';

const floor = (at: number, length: number) => at - (at % length);
const reading = (logger: string, at: number, value: number) =>
  ({
    type: 'reading',
    logger,
    loggerType: 'range',
    at,
    periods: { hour: floor(at, 2), day: floor(at, 20), month: floor(at, 200) },
    value: `${value}`,
    keepsSample: true,
  }) as const;
const range = (length: number) => Array.from({ length }, (_, index) => index);
const count = ({ sqlite }: Database, table: string) =>
  sqlite.prepare(`select count(*) from ${table}`).pluck().get() as number;
const readerOf = (database: Database, name: string) => new LoggerReader(database, name, 'range');

async function inMemory() {
  const database = connect(':memory:', {}, () => undefined);
  onTestFinished(() => database.close());
  await migrateDatabase(database);
  return { database, writer: new LoggerWriter(database) };
}

test('readers see each committed reading once, through clears, failed commits, restarts and clock steps', () => {
  const step = fc.record({
    logger: fc.constantFrom('a', 'b', 'c'),
    at: fc.nat(500),
    length: fc.integer({ min: 1, max: 200 }),
    twist: fc.constantFrom('none', 'none', 'none', 'fail', 'restart', 'clear'),
  });
  return fc.assert(
    fc.asyncProperty(fc.array(step, { maxLength: 30, size: 'max' }), async (steps) => {
      const opened = await inMemory();
      const { database } = opened;
      const kept: Record<string, ReturnType<typeof reading>[]> = { a: [], b: [], c: [] };
      for (const { logger, at, length, twist } of steps) {
        const readings = range(length).map((index) => reading(logger, at + (index >> 2), index));
        const clear: LoggerRecord[] = twist === 'clear' ? [reading(logger, 0, 0), { type: 'clear', logger }] : [];
        if (twist === 'restart') opened.writer = new LoggerWriter(database);
        database.sqlite.exec('begin');
        opened.writer.write([...clear, ...readings]);
        database.sqlite.exec(twist === 'fail' ? 'rollback' : 'commit');
        if (twist !== 'fail') kept[logger] = [...(twist === 'clear' ? [] : kept[logger]), ...readings];
      }
      for (const [name, readings] of Object.entries(kept)) {
        const reader = readerOf(database, name);
        readings.sort((a, b) => a.at - b.at);
        const text = ({ at, value }: { at: number; value: string }) => `${at} ${value}`;
        expect([...reader.samples()].flat().map(text)).toEqual(readings.map(text));
        for (const period of PERIODS) {
          const sums = new Map<number, number>();
          for (const { periods, value } of readings)
            sums.set(periods[period], (sums.get(periods[period]) ?? 0) + Number(value));
          expect([...reader.totals(period)].flat().map(({ start, sum }) => [start, Number(sum)])).toEqual([...sums]);
        }
        const extent = loggerExtents(database).find((each) => each.name === name);
        expect([extent?.firstDay, extent?.lastHour]).toEqual([readings[0]?.periods.day, readings.at(-1)?.periods.hour]);
      }
    }),
    { seed: 4, numRuns: 25 },
  );
});

test.each([true, false])(
  'an export takes each row once across its pages; settling between them: %s',
  async (settles) => {
    const { database, writer } = await inMemory();
    const lastOfPage = (PAGE_ROWS - 1) * 2;
    writer.write(range(PAGE_ROWS + 5).map((index) => reading('a', index * 2, 1)));
    writer.write([1, lastOfPage, lastOfPage + 2, 9000].map((at) => reading('a', at, 2)));
    const [samples, hours] = [readerOf(database, 'a').samples(), readerOf(database, 'a').totals('hour')];
    const [firstSamples, firstHours] = [samples.next().value, hours.next().value];
    if (settles) new LoggerInbox(database).settle(1);
    const [allSamples, allHours] = [[firstSamples, ...samples].flat(), [firstHours, ...hours].flat()];
    expect(allSamples).toHaveLength(PAGE_ROWS + 9);
    expect(allSamples.filter(({ at }) => at === lastOfPage).map(({ value }) => value)).toEqual(['1', '2']);
    expect(allHours).toHaveLength(PAGE_ROWS + 6);
    expect(allHours.filter(({ sum }) => sum === '3').map(({ start }) => start)).toEqual([
      0,
      lastOfPage,
      lastOfPage + 2,
    ]);
  },
);

test("a new logger that gets a purged one's id gets none of its readings", async () => {
  const { database, writer } = await inMemory();
  writer.write([reading('a', 1, 1), reading('b', 1, 2)]);
  writer.write([{ type: 'clear', logger: 'b' }]);
  database.sqlite.exec('delete from loggers where name is null');
  writer.write([reading('c', 2, 3)]);
  expect([...readerOf(database, 'c').samples()].flat()).toEqual([{ at: 2, value: '3' }]);
});

test('loggers that fall due together take turns, and a silent one does not let the inbox grow', async () => {
  const { database, writer } = await inMemory();
  writer.write([reading('silent', 0, 7)]);
  let mostSettled = 0;
  for (const at of range(400)) {
    const before = count(database, 'logger_samples');
    writer.write(range(100).map((index) => reading(`t${index}`, at, 1)));
    mostSettled = Math.max(mostSettled, count(database, 'logger_samples') - before);
    expect(count(database, 'logger_inbox')).toBeLessThanOrEqual(INBOX_ROWS);
  }
  expect(mostSettled).toBeLessThan(5 * POSTINGS_TO_SETTLE);
  expect([...readerOf(database, 'silent').samples()].flat()).toMatchObject([{ at: 0, value: '7' }]);
});

test('a commit for a hundred loggers with a history writes a few pages, not some for each', async () => {
  const { database, close } = await openDataFolder(tempFolder(), { durable: false });
  onTestFinished(close);
  const writer = new LoggerWriter(database);
  const commit = database.sqlite.transaction((times: number[]) =>
    writer.write(times.flatMap((at) => range(100).map((index) => reading(`t${index}`, at, 1)))),
  );
  commit(range(POSTINGS_TO_SETTLE));
  database.sqlite.pragma('wal_checkpoint(TRUNCATE)');
  commit([1000]);
  const [{ log: pages }] = database.sqlite.pragma('wal_checkpoint(PASSIVE)') as { log: number }[];
  expect(pages * database.pragma('page_size')).toBeLessThanOrEqual(16 * 1024);
});
