import { expect, test, vi } from 'vitest';
import { natsClient, natsCluster, natsHub, natsServer } from '../support/nats.js';
import { pairNode, PATIENTLY, startPair } from '../support/pairs.js';
import { runSite } from '../support/processes.js';
import { makeSite } from '../support/sites.js';

vi.setConfig({ testTimeout: 300_000 });

/** The servers that the master and the slave list, and one that has the JetStream. */
const viaLeaves = async ({ nodes, addLeaf }: Awaited<ReturnType<typeof natsHub>>, jetstream?: string) => ({
  own: [await addLeaf(jetstream?.concat('1')), await addLeaf(jetstream?.concat('2'))],
  hub: nodes[0],
});
const directly = (hub: { url: string }) => ({ own: [hub, hub], hub });
const SAME_DOMAIN = 'default_js_domain { $G: "" }';

test.each([
  ['one server', 1, undefined, async () => directly(await natsServer())],
  ['one server of a cluster', 3, undefined, async () => directly((await natsCluster())[0])],
  ['leaf nodes of one server', 1, undefined, async () => viaLeaves(await natsHub(1, '', SAME_DOMAIN))],
  ['leaf nodes of a cluster', 3, undefined, async () => viaLeaves(await natsHub(3, '', SAME_DOMAIN))],
  ['leaf nodes of a cluster with a domain', 3, 'Hub', async () => viaLeaves(await natsHub(3, 'domain: Hub'))],
  [
    'leaf nodes with domains of their own',
    1,
    'hub',
    async () => viaLeaves(await natsHub(1, 'domain: hub'), 'domain: b'),
  ],
])('a pair and a campus work through %s', async (_, replicas, domain, layout) => {
  const { own, hub } = await layout();
  const [ofMaster, ofSlave] = own.map(({ url }) => {
    const campus = { type: 'nats', servers: url, site: 'villa', writable: 'k.setpoint' };
    return { servers: [url], failover: { domain }, settings: { ioServers: { k: { type: 'dummy' }, campus } } };
  });
  const { master, slave } = await startPair(ofSlave, ofMaster);
  const { streams } = await natsClient(hub.url);
  expect((await streams.list().next()).map(({ config }) => config.num_replicas)).toEqual(Array(3).fill(replicas));

  const campus = { type: 'nats', servers: own[0].url, site: 'office', read: 'villa' };
  const office = await runSite(makeSite({ 'site.yaml': JSON.stringify({ version: 1, ioServers: { campus } }) }));
  const setpoint = async () => (await office.state()).points['campus.villa.k.setpoint'];
  await expect
    .poll(async () => (await master.process.state()).points['castellan.failover'], PATIENTLY)
    .toMatch(/^(ok|different)$/);
  await master.does('$n = 7, IO k.setpoint = 19');
  await expect.poll(setpoint, PATIENTLY).toBe('19');

  await master.kill();
  await slave.becomes({ active: true });
  expect(await slave.variables()).toMatchObject({ $n: '7' });
  await office.actions('IO campus.villa.k.setpoint = 21');
  await expect.poll(setpoint, PATIENTLY).toBe('21');
});

test('behind a leaf node, a missing or wrong domain is named as the cause', async () => {
  const servers = [(await (await natsHub(1, 'domain: hub')).addLeaf()).url];
  const master = await pairNode('master', { servers }).start();
  await master.becomes({ active: false, reason: expect.stringContaining('behind a leaf node, set failover.domain') });
  const slave = await pairNode('slave', { servers, failover: { domain: 'pub' } }).start();
  await slave.becomes({ active: false, reason: expect.stringContaining('the domain pub is out of reach') });
});

test('when its leaf nodes lose the hub, the pair stands down until that is back', async () => {
  const hub = await natsHub(1, 'domain: hub');
  const [ofMaster, ofSlave] = (await viaLeaves(hub)).own.map(({ url }) => ({
    servers: [url],
    failover: { domain: 'hub' },
  }));
  const { master } = await startPair(ofSlave, ofMaster);
  await master.does('$n = 7');
  await hub.nodes[0].kill();
  await master.becomes({ active: false, reason: expect.stringContaining('NATS cannot be used') });
  await hub.nodes[0].start();
  await master.becomes({ active: true, peer: { ready: true } });
  expect(await master.variables()).toMatchObject({ $n: '7' });
});

test('two controllers that each use the JetStream of their own leaf node are unprotected', async () => {
  const { own } = await viaLeaves(await natsHub(1, 'domain: hub'), 'domain: b');
  const master = await pairNode('master', { servers: [own[0].url] }).start();
  await master.becomes({ active: true });
  await pairNode('slave', { servers: [own[1].url] }).start();
  await master.becomes({ peer: { ready: true } });
  const cover = async () => (await master.process.state()).points['castellan.failover'];
  await expect.poll(cover, PATIENTLY).toBe('unprotected');
  // The value from before the slave came would change within a poll of the lease.
  await expect(expect.poll(cover, { timeout: 3000 }).toBe('ok')).rejects.toThrow();
});
