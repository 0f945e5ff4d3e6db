import { expect, onTestFinished, test } from 'vitest';
import { newsSubject, stateSubject, writeSubject } from '../../drivers/nats/protocol.js';
import { SitePublisher } from '../../drivers/nats/publisher.js';
import { natsSettings } from '../../drivers/nats/settings.js';
import { times } from '../support/bounds.js';
import { runServer } from '../support/modbus-peers.js';
import { natsClient, natsServer } from '../support/nats.js';

/** The site `annex`, whose writes are committed when `commit` says so. */
async function annex(commit: () => Promise<unknown> | undefined) {
  const { url } = await natsServer();
  const { connection } = await natsClient(url);
  const written: string[] = [];
  const settings = natsSettings.parse({ type: 'nats', servers: url, site: 'annex', writable: ['k.*'] });
  const nothing = () => undefined;
  const publisher = new SitePublisher(settings, {
    ...{ folder: '.', readings: () => [], stalePoints: () => [], isStale: () => false },
    ...{ read: nothing, flush: nothing, refusal: nothing },
    async write(_, value) {
      const seq = written.push(value);
      await commit();
      return seq;
    },
  });
  onTestFinished(() => publisher.stop());
  const news = connection.subscribe(newsSubject('annex'), { max: 1 });
  await connection.flush();
  publisher.start();
  await news[Symbol.asyncIterator]().next();
  async function write(id: number) {
    const body = JSON.stringify({ id: String(id), point: 'k.a', value: String(id) });
    return (await connection.request(writeSubject('annex', 'tool'), body, { timeout: 100_000 })).json();
  }
  return { url, connection, written, write };
}

test('1,000 writes are in flight, and the writer of the next tries again', async () => {
  let commit = () => {};
  const committed = new Promise<void>((resolve) => (commit = resolve));
  const { url, connection, written, write } = await annex(() => committed);
  const inFlight = times(1000, write);
  await expect.poll(() => written).toHaveLength(1000);
  expect(await write(1000)).toEqual({ error: 'too many writes are waiting', retry: true });

  const tries = connection.subscribe(writeSubject('annex', 'office'), { callback() {} });
  await connection.flush();
  const office = await runServer('campus', { type: 'nats', servers: url, site: 'office', read: ['annex'] });
  await office.reads('annex.connection', 'online');
  await office.write('annex.k.a', 'late');
  await office.hasten(() => tries.getReceived() > 1);
  expect(written).toHaveLength(1000);
  commit();
  await Promise.all(inFlight);
  await office.drained();
  expect(written.slice(1000)).toEqual(['late']);
});

test('the last 10,000 answers are remembered, and an older write that is repeated runs again', async () => {
  const { written, write } = await annex(() => undefined);
  for (let from = 0; from < 10_000; from += 500) await Promise.all(times(500, (n) => write(from + n)));
  expect([await write(0), written.length]).toEqual([{ seq: 1 }, 10_000]);
  await write(10_000);
  expect([await write(1), await write(0)]).toEqual([{ seq: 2 }, { seq: 10_002 }]);
});

test.each([
  [1000, 1],
  [1001, 2],
])("after %i changes while a site's state is read, it has been read %i times", async (changes, reads) => {
  const { url } = await natsServer();
  const { connection } = await natsClient(url);
  const update = (n: number) => ({ run: 'r', n, nextMs: 600_000, points: [['k.a', String(n)]] });
  const tell = (n: number) => connection.publish(newsSubject('annex'), JSON.stringify(update(n)));
  let asked = 0;
  connection.subscribe(stateSubject('annex'), {
    callback(_, message) {
      const isFirst = ++asked === 1;
      if (isFirst) times(changes, (n) => tell(n + 1));
      message.respond(JSON.stringify({ ...update(isFirst ? 0 : changes + 1), more: false }));
    },
  });
  await connection.flush();
  const office = await runServer('campus', { type: 'nats', servers: url, site: 'office', read: ['annex'] });
  await office.reads('annex.k.a', '1000');
  tell(changes + 1);
  await office.reads('annex.k.a', String(changes + 1));
  expect(asked).toBe(reads);
});
