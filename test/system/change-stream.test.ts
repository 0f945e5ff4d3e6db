import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { MemoryStore } from '../../actors/memory-store.js';
import { Deposed } from '../../actors/store.js';
import { Supervisor } from '../../actors/supervisor.js';
import { loadSite } from '../../api/controller/load-site.js';
import { Snapshotter } from '../../dist/storage/failover/snapshotter.js';
import { RecoveringDataFolder as BuiltDataFolder } from '../../dist/storage/store/recovering-data-folder.js';
import { ChangeStream, Fenced } from '../../storage/failover/change-stream.js';
import { Follower } from '../../storage/failover/follower.js';
import { PairSpace } from '../../storage/failover/pair-space.js';
import { Replica } from '../../storage/failover/replica.js';
import { ReplicatedStore } from '../../storage/failover/replicated-store.js';
import { SnapshotStore } from '../../storage/failover/snapshot-store.js';
import { RecoveringDataFolder } from '../../storage/store/recovering-data-folder.js';
import { overwritePage } from '../support/databases.js';
import { natsClient, natsServer } from '../support/nats.js';
import { makeSite, tempFolder } from '../support/sites.js';

const log = () => undefined;
const rows = (store) =>
  new Map([...new MemoryStore(store.load()).load()].map((row) => [row.kind + row.name, row.data]));

/** The storage of one controller, with no lease. `hooks.meddle` sees each request once NATS has answered it. */
async function member(url: string, DataFolder = RecoveringDataFolder) {
  const { connection } = await natsClient(url);
  const data = await DataFolder.open(tempFolder(), log);
  onTestFinished(() => data.close());
  const { site } = await loadSite(makeSite());
  const space = new PairSpace({ name: 'villa', streamMegabytes: 64 }, () => connection, 30_000);
  const [replica, stream] = [new Replica(data), new ChangeStream(space)];
  const signal = new AbortController().signal;
  const follower = new Follower(replica, stream, new SnapshotStore(space), log, signal);
  const hooks = { meddle: (() => {}) as (subject: string) => void, mayRetry: true, isPeerReady: false };
  const request = connection.request.bind(connection);
  connection.request = async (subject, ...rest) => {
    const answer = await request(subject, ...rest);
    hooks.meddle(subject);
    return answer;
  };

  async function lead() {
    const claim = async () => stream.claim(await stream.extent(), replica.point, () => hooks.mayRetry);
    const mandate = { mayCommand: () => true, isAlone: () => false, isPeerReady: () => hooks.isPeerReady };
    const store = new ReplicatedStore(replica, { ...mandate, mayRunAlone: false, claim }, await claim());
    const supervisor = new Supervisor(store.load(), site);
    const commit = (...inputs) => {
      const entries = inputs.map((input) => supervisor.handle(input, Date.now()));
      return store.commit({ entries, changes: supervisor.takeChanges(), records: [], site: site.source });
    };
    await commit({ type: 'start', site });
    return (...texts: string[]) => commit(...texts.map((text) => ({ type: 'actions', text })));
  }
  return { data, space, replica, follower, stream, hooks, lead };
}

async function twoMembers() {
  const { url } = await natsServer();
  return [await member(url), await member(url)];
}

/** About 2.5 MB once packed. */
const bulk = () => Array.from({ length: 120 }, (_, index) => `$v${index} = x${randomBytes(8000).toString('hex')}`);
const isAppend = (subject: string) => subject.endsWith('.changes');

test('a batch larger than a message arrives whole, and one whose answer is lost arrives once', async () => {
  const [a, b] = await twoMembers();
  const commit = await a.lead();
  await commit(...bulk());
  const { lastSeq } = await a.stream.extent();
  expect(lastSeq).toBeGreaterThan(6);
  a.hooks.meddle = (subject) => {
    if (!isAppend(subject)) return;
    a.hooks.meddle = () => {};
    throw new Error('timeout');
  };
  await commit('$n + 1');
  expect((await b.follower.catchUp())?.lastSeq).toBe(lastSeq + 1);
  expect(rows(b.replica)).toEqual(rows(a.replica));
  expect(rows(b.replica).get('value$n')).toBe('1');
});

test('a deposed writer cannot append, its unfinished batch is dropped, and it then follows', async () => {
  const [a, b] = await twoMembers();
  const first = await a.lead();
  await first('$n = 1');
  await b.follower.catchUp();
  const second = await b.lead();
  await expect(first('$n = 2')).rejects.toThrow(Deposed);
  expect(rows(a.replica).get('value$n')).toBe('1');

  b.hooks.mayRetry = false;
  b.hooks.meddle = (subject) => {
    if (isAppend(subject)) throw new Error('timeout');
  };
  await expect(second(...bulk())).rejects.toThrow(Deposed);
  const stale = await a.follower.catchUp();
  const third = await a.lead();
  await third('$n = 3');
  b.hooks.meddle = () => {};
  await expect(b.stream.claim(stale!, b.replica.point, () => true)).rejects.toThrow(Fenced);
  await b.follower.catchUp();
  expect(rows(b.replica)).toEqual(rows(a.replica));
  expect([rows(b.replica).get('value$n'), rows(b.replica).has('value$v0')]).toEqual(['3', false]);
});

test('what ran from memory begins a new line, which the other cannot follow without a snapshot', async () => {
  const [a, b] = await twoMembers();
  const commit = await a.lead();
  const { data } = a.replica;
  for (const text of ['$n = 1', '$n = 2']) {
    const { sqlite } = data.database;
    sqlite.pragma('query_only = ON');
    await expect(commit(text)).rejects.toThrow();
    // A connection that has turned read-only is opened anew.
    await expect.poll(() => !sqlite.open && data.database.sqlite.open && !data.database.sqlite.memory).toBe(true);
  }
  const before = await b.follower.catchUp();
  await commit('$n = 3');
  expect((await a.stream.extent()).head?.line.id).not.toBe(before?.head?.line.id);
  expect(await b.follower.catchUp()).toBeUndefined();
});

test.each([true, false])('a failing disk deposes only a controller whose peer is ready (%s)', async (isPeerReady) => {
  const [a, b] = await twoMembers();
  const commit = await a.lead();
  a.hooks.isPeerReady = isPeerReady;
  a.replica.data.database.sqlite.pragma('query_only = ON');
  const error = await commit('$n = 1').catch((thrown) => thrown);
  expect([error instanceof Error, error instanceof Deposed]).toEqual([true, isPeerReady]);
  await b.follower.catchUp();
  expect(rows(b.replica).get('value$n')).toBe('1');
});

test('damage that only the taking of a snapshot meets is reported to the storage', async () => {
  // The copy is made by a child process, which only the build can start.
  const { data, space, stream, lead } = await member((await natsServer()).url, BuiltDataFolder);
  await (
    await lead()
  )('$n = 1');
  data.database.sqlite.pragma('wal_checkpoint(TRUNCATE)');
  overwritePage(join(data.folder, 'castellan.db'), 'state');
  const faults: string[] = [];
  data.on('fault', () => faults.push(data.fault.message));
  const snapshotter = new Snapshotter(data, stream, new SnapshotStore(space), log);
  snapshotter.renewIfDue((await stream.extent()).head!.line, new AbortController().signal);
  await snapshotter.idle();
  expect(faults).toEqual([expect.stringMatching(/malformed|page \d+/)]);
});
