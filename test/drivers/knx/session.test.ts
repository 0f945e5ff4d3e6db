import { describe, expect, it } from 'vitest';
import { knxDriver } from '../../../drivers/knx/index.js';
import { exchange, tunnelTo } from './support.js';

const marked = (count: number) =>
  Object.fromEntries(
    Array.from({ length: count }, (_, index) => [`p${index}`, { address: 2049 + index, type: 5, read: true }]),
  );

describe('on connecting, a KNX server', () => {
  it('asks two marked addresses at a time, for 2 s each, behind writes', async () => {
    const points = { ...marked(5), lamp: { address: '1/1/1', type: 1 } };
    const { gateway, pass, write, seen, values } = await tunnelTo({ points }, { devices: { '1/0/5': '004007' } });
    values.set('p1', '9');
    await pass(1950);
    expect(gateway.bus.splice(0)).toEqual(['1/0/1 0000', '1/0/2 0000']);
    expect(seen.state).toBe('synchronising');
    await pass(2000);
    expect(seen.state).toBe('online');
    for (const value of '101') write('lamp', value);
    await pass(3000);
    expect(gateway.bus).toEqual(['1/0/3 0000', '1/0/4 0000', '1/1/1 0081', '1/1/1 0080', '1/1/1 0081', '1/0/5 0000']);
    expect(seen.reports.filter((report) => !report.startsWith('lamp'))).toEqual(['unreadable p1', 'quietly', 'p4 7']);
    expect(seen.logs).toEqual([expect.stringContaining('read of p0 (2049), p1 (2050), p2 (2051), p3 (2052);')]);
  });

  it('asks a shared status once, and is online as soon as it is answered', async () => {
    const hall = { address: '1/1/1', status: '1/1/2', type: 1.001, read: true };
    const { gateway, pass, seen } = await tunnelTo({ points: { hall, twin: hall } }, { devices: { '1/1/2': '0041' } });
    await pass(0);
    expect(gateway.bus).toEqual(['1/1/2 0000']);
    expect(seen).toMatchObject({ state: 'online', reports: ['hall 1', 'twin 1'] });
  });

  it('with 5,000 silent addresses takes writes after 3 s', async () => {
    const { gateway, pass, write, seen } = await tunnelTo({ points: marked(5000) });
    await pass(3000);
    write('p4999', '1');
    await pass(50);
    expect([seen.state, gateway.bus.length, gateway.bus.at(-1)]).toEqual(['online', 5, '3/3/136 008001']);
  });

  it('goes online early rather than swallow a press', async () => {
    const { gateway, pass, seen } = await tunnelTo({ points: { ...marked(1), scene: { address: 1, type: 17 } } });
    gateway.say('0/0/1', '008002');
    await pass(0);
    expect(seen).toMatchObject({ state: 'online', reports: ['scene 3'] });
  });
});

describe('a KNX point', () => {
  it('with a status reads that alone, while a second point on its address follows the commands', async () => {
    const points = { hall: { address: '1/1/1', status: '1/1/2', type: 1 }, order: { address: '1/1/1', type: 1 } };
    const { gateway, write, seen } = await tunnelTo({ points });
    write('hall', '1');
    await exchange();
    gateway.say('1/1/1', '0080');
    gateway.say('1/1/2', '0081');
    await exchange();
    expect(seen.reports).toEqual(['order 1', 'order 0', 'hall 1']);
  });

  it('moves and stops a blind, and switches, sets and dims a lamp', async () => {
    const points = {
      blind: { address: '2/1/1', stop: '2/1/2', type: 1.008, priority: 'urgent' },
      desk: { address: '1/2/3', status: '1/2/4', switch: '1/2/1', type: 5.001 },
      dim: { address: '1/2/2', type: 3.007 },
    };
    const { gateway, write, pass, seen } = await tunnelTo({ points });
    for (const order of ['blind down', 'blind stop', 'desk on', 'desk 50%', 'desk off', 'dim up', 'dim stop'])
      write(...(order.split(' ') as [string, string]));
    await pass(400);
    expect(gateway.bus.join()).toBe('2/1/1 0081,2/1/2 0080,1/2/1 0081,1/2/3 008080,1/2/1 0080,1/2/2 0089,1/2/2 0080');
    expect(gateway.frames[1]).toMatch(/^0420 040100001100b8/);
    expect(seen.reports).toEqual(['blind down', 'blind stop', 'dim up', 'dim stop']);
  });

  it('has no value to give for a wrong size or an impossible time, and says so once', async () => {
    const points = { heat: { address: '3/0/1', type: 9 }, time: { address: '3/0/2', type: 10 } };
    const { gateway, seen } = await tunnelTo({ points });
    for (const apdu of ['0081', '008001', '00807fff']) gateway.say('3/0/1', apdu);
    gateway.say('3/0/2', '00800c3c00');
    await exchange();
    expect(seen.reports).toEqual(['heat nan']);
    expect(seen.logs).toEqual([
      'heat: ignored a telegram from 1.1.5 to 3/0/1: it carries up to 6 bits, and type 9 has 2 bytes',
      'time: ignored a telegram from 1.1.5 to 3/0/2: 0c3c00 is no value of type 10',
    ]);
  });
});

describe('a read on the bus', () => {
  const points = {
    mode: { address: '4/0/1', status: '4/0/2', type: 1, answer: true },
    level: { address: '4/0/3', type: 5, answer: true },
    theirs: { address: '4/0/4', type: 5 },
  };

  it('is answered for our addresses that have a value, and for no others', async () => {
    const { gateway, pass, write } = await tunnelTo({ points });
    gateway.say('4/0/1', '0081');
    gateway.say('4/0/4', '008005');
    for (const sub of [1, 2, 3, 4, 5]) gateway.say(`4/0/${sub}`, '0000');
    await pass(300);
    write('mode', '0');
    await pass(50);
    expect(gateway.bus).toEqual(['4/0/1 0041', '4/0/2 0041', '4/0/2 0080']);
  });

  it('gets one answer however often it comes, ahead of a burst and with the latest value', async () => {
    const { gateway, pass, write, values } = await tunnelTo({ points });
    values.set('level', '1');
    write('level', '2');
    write('theirs', '3');
    for (let count = 0; count < 20; count++) gateway.say('4/0/3', '0000');
    await pass(500);
    expect(gateway.bus).toEqual(['4/0/3 008002', '4/0/3 004002', '4/0/4 008003']);
  });
});

it("a KNX clock sends the site's time at once, when summer time begins, at its interval and when read", async () => {
  const clock = { time: '0/0/1', date: '0/0/2', dateTime: '0/0/3', everyMinutes: 3 };
  const { gateway, pass } = await tunnelTo({ clock }, { startMs: Date.parse('2030-03-31T00:58:30Z') });
  await pass(200);
  expect(gateway.bus.splice(0)).toEqual(['0/0/2 00801f031e', '0/0/1 0080e13a1e', '0/0/3 008082031fe13a1e2000']);
  await pass(90_000, 100);
  await pass(1000);
  expect(gateway.bus.splice(0).at(-1)).toBe('0/0/3 008082031fe300002100');
  await pass(170_000, 2000);
  gateway.say('0/0/1', '0000');
  await pass(0);
  expect(gateway.bus.splice(0)).toEqual(['0/0/1 0040e30233']);
  await pass(10_000, 100);
  expect(gateway.bus).toContain('0/0/1 0080e30300');
});

it('a standby takes no KNX tunnel, and with routing sends nothing', () => {
  const points = { a: { address: 1, type: 1, read: true }, b: { address: 2, type: 1, answer: true } };
  const standby = (settings: object) =>
    knxDriver.standbySettings?.(knxDriver.settings.parse({ type: 'knx', points, clock: { time: 3 }, ...settings }));
  expect(standby({ host: '127.0.0.1' })).toBeUndefined();
  expect(standby({ mode: 'routing' })).toMatchObject({
    clock: undefined,
    points: { a: { read: false }, b: { answer: false } },
  });
});
