import { expect, it } from 'vitest';
import { controllerOn, siteWith } from '../support/device-peers.js';
import { udpSocket } from '../support/knx-gateway.js';
import { inOwnNetwork, startKnxd } from '../support/knxd.js';

const points = {
  hall: { address: '1/1/1', status: '1/1/2', type: '1.001' },
  count: { address: '2/0/2', type: '5.010' },
  heat: { address: '3/0/1', type: '9.001' },
  scene: { address: '0/1/1', type: '17.001' },
  ours: { address: '4/0/1', type: '14.056', answer: true },
};
const TUNNEL = { host: '127.0.0.1' };

async function siteOn(settings: object) {
  const server = JSON.stringify({ type: 'knx', points, ...settings });
  const site = await controllerOn(siteWith(`ioServers: { knx: ${server} }`, 'IO knx.scene : $calls + 1'));
  const point = async (name: string) => (await site.state()).points[`knx.${name}`];
  const until = (name: string, value: string) => expect.poll(() => point(name)).toBe(value);
  return { ...site, point, until };
}

/** Stands between the site and knxd. `copies` says how often a datagram is passed on. */
async function relay(copies: (service: string, way: 'out' | 'in') => number) {
  const [near, far] = [await udpSocket(), await udpSocket()];
  let client = 0;
  const pass = (frame: Buffer, way: 'out' | 'in') => {
    for (let left = copies(frame.toString('hex', 2, 4), way); left > 0; left--)
      (way === 'out' ? far : near).socket.send(frame, way === 'out' ? 3671 : client, '127.0.0.1');
  };
  near.socket.on('message', (frame, { port }) => ((client = port), pass(frame, 'out')));
  far.socket.on('message', (frame) => pass(frame, 'in'));
  return { ...TUNNEL, port: near.port, routeBack: true };
}

inOwnNetwork('KNX against knxd', import.meta.url, () => {
  it.each([TUNNEL, { mode: 'routing', interface: '127.0.0.1' }])('reads, writes and answers with %j', async (way) => {
    const bus = await startKnxd({ routing: 'mode' in way });
    const telegrams = await bus.watch();
    const site = await siteOn({ ...way, points: { ...points, hall: { ...points.hall, read: true } } });
    await expect.poll(telegrams).toEqual(['Read 1/1/2']);
    await bus.tool('groupsresponse', '1/1/2', '1');
    await site.until('hall', '1');
    await site.actions('IO knx.hall = off, IO knx.heat = 22.5, IO knx.scene = 3, IO knx.ours = 0.1');
    await site.until('ours', '0.1');
    await bus.tool('groupread', '3/0/1');
    await bus.tool('groupread', '4/0/1');
    await expect
      .poll(() => telegrams().slice(2))
      .toEqual([
        ...['Write 1/1/1 00', 'Write 3/0/1 0C 65', 'Write 0/1/1 02', 'Write 4/0/1 3D CC CC CD'],
        ...['Read 3/0/1', 'Read 4/0/1', 'Response 4/0/1 3D CC CC CD'],
      ]);
    await bus.tool('groupwrite', '0/1/1', '02');
    await bus.tool('groupwrite', '3/0/1', '86', '0c');
    await site.until('heat', '-5');
    expect([await site.variable('$calls'), await site.point('hall')]).toEqual(['2', '1']);
  });

  it('delivers each telegram once and in order, though datagrams are lost and repeated', async () => {
    const bus = await startKnxd();
    const telegrams = await bus.watch();
    const lost: Record<string, number> = { '0420 out': 2, '0421 in': 7, '0420 in': 9, '0421 out': 14 };
    const counts: Record<string, number> = {};
    const site = await siteOn(
      await relay((service, way) => {
        const kind = `${service} ${way}`;
        counts[kind] = (counts[kind] ?? 0) + 1;
        return counts[kind] === lost[kind] ? 0 : service === '0420' && counts[kind] % 3 === 0 ? 2 : 1;
      }),
    );
    await site.until('connection', 'online');
    const values = Array.from({ length: 20 }, (_, index) => index + 16);
    await site.actions(values.map((value) => `IO knx.count = ${value}`).join());
    for (let call = 0; call < 5; call++) await bus.tool('groupwrite', '0/1/1', '02');
    await site.until('count', '35');
    await expect
      .poll(() => telegrams().filter((telegram) => telegram.includes('2/0/2')))
      .toEqual(values.map((value) => `Write 2/0/2 ${value.toString(16).toUpperCase()}`));
    expect([await site.variable('$calls'), counts['0205 out']]).toEqual(['5', 1]);
    for (const kind in lost) expect(counts[kind]).toBeGreaterThan(lost[kind]);
  });

  it('explains a full pool, and gets the tunnel that another site hands back', async () => {
    await startKnxd({ addresses: 1 });
    const first = await siteOn(TUNNEL);
    await first.until('connection', 'online');
    const second = await siteOn(TUNNEL);
    await expect.poll(() => second.logs.join()).toContain('all its tunnels are in use');
    await first.controller.stop();
    await second.until('connection', 'online');
  });

  it('notices that knxd has died, and sends the waiting writes after its restart', async () => {
    const dying = await startKnxd();
    let isCut = false;
    const site = await siteOn(await relay(() => (isCut ? 0 : 1)));
    await site.until('connection', 'online');
    await dying.kill();
    isCut = true;
    await site.actions('IO knx.count = 7, IO knx.hall = 1');
    await site.until('connection', 'offline');
    const telegrams = await (await startKnxd()).watch();
    isCut = false;
    await expect.poll(telegrams).toEqual(['Write 2/0/2 07', 'Write 1/1/1 01']);
  });

  it('finds its way back to a knxd that has restarted unnoticed', async () => {
    const first = await startKnxd();
    const site = await siteOn(TUNNEL);
    await site.until('connection', 'online');
    await first.kill();
    const bus = await startKnxd();
    await expect.poll(async () => (await bus.tool('groupswrite', '1/1/2', '1'), site.point('hall'))).toBe('1');
  });

  it('says which interface cannot route', async () => {
    const site = await siteOn({ mode: 'routing', interface: '192.0.2.9' });
    await expect.poll(() => site.logs.join()).toContain('cannot join 224.0.23.12; set interface');
  });
});
