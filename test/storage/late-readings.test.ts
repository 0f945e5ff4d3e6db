import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { MemoryStore } from '../../actors/memory-store.js';
import { Runtime } from '../../actors/runtime/runtime.js';
import { VirtualClock } from '../../actors/runtime/virtual-clock.js';
import type { Batch, StateRow } from '../../actors/store.js';
import { loadSite } from '../../api/controller/load-site.js';
import { takeBackup } from '../../storage/backup/backups.js';
import { isDamage } from '../../storage/database/faults.js';
import { checkFile, connect } from '../../storage/database/inspect.js';
import { MOST_LATE_READINGS } from '../../storage/database/late-readings.js';
import { openDataFolder } from '../../storage/database/open.js';
import { salvageState } from '../../storage/database/salvage.js';
import { readState, readStateTable } from '../../storage/database/state-table.js';
import { readValues } from '../../storage/database/stored-values.js';
import { Checkpoints, unpackState } from '../../storage/journal/checkpoints.js';
import { JournalReader } from '../../storage/journal/journal-reader.js';
import { SqliteStore } from '../../storage/store/sqlite-store.js';
import { DUMMY_SITE, makeSite } from '../support/sites.js';

const byKey = (rows: Iterable<StateRow>) =>
  Object.fromEntries(
    [...rows].map(({ kind, name, version, data }) => [`${kind} ${name}`, JSON.stringify([version, data])]),
  );
const valueIn = (rows: StateRow[] | undefined, name: string) => rows?.find((row) => row.name === name)?.data;

async function running() {
  const site = makeSite({ 'site.yaml': DUMMY_SITE, 'events.txt': 'IO k.b = 7 : $n + 1\nIO k.c = 3 : IO k.a = 9' });
  const data = await openDataFolder(join(site, 'data'), { durable: false });
  const { database } = data;
  const [sqlite, memory, clock] = [
    new SqliteStore(database),
    new MemoryStore(),
    new VirtualClock(Date.UTC(2026, 5, 1)),
  ];
  const inputs: unknown[] = [];
  const commit = (batch: Batch) => {
    sqlite.commit(batch);
    void memory.commit(batch);
    inputs.push(...batch.entries.map(({ input }) => input));
  };
  const failed = (reason: string) => expect.fail(reason);
  const listener = { released() {}, failed, recovered() {}, deposed() {} };
  const deployment = await loadSite(site);
  const runtime = new Runtime({ deployment, store: { load: () => [], commit }, clock, log() {}, listener });
  onTestFinished(() => (runtime.halt(), data.close()));
  runtime.start();
  clock.advance(10_000);
  const report = (point: string, value: string, thenMs = 5000) => {
    runtime.submit({ type: 'report', point, value });
    clock.advance(thenMs);
  };
  return { data, database, file: database.sqlite.name, memory, inputs, report };
}

test('the stored state and inputs are right after every commit, whichever commits leave the state table alone', async () => {
  const { database, memory, inputs, report } = await running();
  let commitsLate = 0;
  for (let n = 0, seed = 1; n < 300; n++) {
    seed = (seed * 48_271) % 2_147_483_647;
    report(`k.${'abc'[seed % 3]}`, ['3', '7', '', 'a "b"\n', '1', '2', '4'][seed % 7], seed % 5 < 2 ? 5000 : 100);
    expect(byKey(readState(database))).toEqual(byKey(memory.load()));
    if (JSON.stringify(readState(database)) !== JSON.stringify(readStateTable(database))) commitsLate++;
  }
  expect(commitsLate).toBeGreaterThan(50);
  const { rows } = new JournalReader(database).page({ fromSeq: 2, toSeq: Infinity });
  expect(rows.map(({ input }) => input)).toEqual(inputs.slice(1).map((input) => JSON.stringify(input)));
});

test('a backup, a rescue and a checkpoint have the readings that only the journal holds', async () => {
  const { data, database, file, report } = await running();
  report('k.a', '21.5');
  expect(valueIn(readStateTable(database), 'IO k.a')).toBeUndefined();
  expect(valueIn(salvageState(file), 'IO k.a')).toBe('21.5');
  expect(readValues(file, ['IO k.a'])).toEqual(new Map([['IO k.a', '21.5']]));
  const backup = connect(takeBackup(data.folder, 'periodic', { history: false }), {});
  expect(valueIn(readState(backup), 'IO k.a')).toBe('21.5');
  backup.close();

  new Checkpoints(database).take(99, 0, 'site');
  database.sqlite.exec('delete from journal');
  expect(valueIn(readState(database), 'IO k.a')).toBe('21.5');
  const state = database.sqlite.prepare('select state from checkpoints').pluck().get() as Buffer;
  expect(valueIn(unpackState(state), 'IO k.a')).toBe('21.5');
});

test('the state table does not fall further and further behind', async () => {
  const { database, report } = await running();
  for (let n = 1; n <= MOST_LATE_READINGS + 200; n++) report('k.a', `${n}`, 100);
  expect(Number(valueIn(readStateTable(database), 'IO k.a'))).toBeGreaterThan(200);
});

test('a garbled reading is damage, and a rescue keeps the rest of the state', async () => {
  const { database, file, report } = await running();
  report('k.b', '7');
  report('k.a', '1');
  database.sqlite.exec("update journal set steps = '[[' where seq = (select max(seq) from journal)");
  expect(() => checkFile(file)).toThrow(expect.toSatisfy(isDamage));
  expect(valueIn(salvageState(file), '$n')).toBe('1');
});
