import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { connect, deviceWith, PLANT, sensors } from '../drivers/bacnet/support.js';
import { siteWith } from '../support/device-peers.js';
import { castellan } from '../support/processes.js';
import { tempFolder } from '../support/sites.js';

/** What tshark makes of each datagram. They are put in a capture file, so nothing listens on the network. */
function decoded(datagrams: Buffer[], fields: string[]) {
  const [dump, capture] = ['dump.txt', 'capture.pcap'].map((name) => join(tempFolder(), name));
  writeFileSync(dump, datagrams.map((bytes) => `0000 ${bytes.toString('hex').replace(/../g, '$& ')}\n`).join(''));
  execFileSync('text2pcap', ['-q', '-u', '47809,47808', dump, capture], { stdio: 'ignore' });
  const output = execFileSync(
    'tshark',
    ['-n', '-r', capture, '-T', 'fields', ...fields.flatMap((field) => ['-e', field])],
    {
      stdio: ['ignore', 'pipe', 'ignore'],
    },
  );
  return String(output)
    .replace(/\n$/, '')
    .split('\n')
    .map((line) => line.split('\t'));
}

test('tshark decodes all that Castellan sends, and finds nothing malformed', async () => {
  const routed = await deviceWith(PLANT, { route: { net: 2001, mac: 17 }, confirms: true });
  const ahu = await connect(routed, { network: 2001, mac: 17, priority: 9 });
  await ahu.subscribed();
  await ahu.act('IO ahu.ao1 = 21.5, IO ahu.bo1 = 1, IO ahu.msv1 = 3, IO ahu.ao1 = null');
  await ahu.drained();
  // A request of a service that Castellan lacks.
  routed.send(routed.wrap([0, 5, 9, 12, 0x0c, 2, 0, 0, 1, 0x19, 77]));
  await expect.poll(() => routed.received.some((datagram) => datagram[11] === 0x60)).toBe(true);
  await ahu.runtime.stop();
  await ahu.subscribed(0);
  const large = [await deviceWith(sensors(400)), await deviceWith(sensors(400), { segments: false })];
  large[0].losesSegment = (index) =>
    index === 1 && large[0].requests.filter(({ property }) => property === 76).length === 1;
  for (const { port } of large) {
    const site = siteWith(`ioServers:\n  ahu: { type: bacnet, host: 127.0.0.1, port: ${port} }`);
    expect((await castellan(['import', site, 'ahu'])).code).toBe(0);
  }

  const sent = [routed, ...large].flatMap(({ received }) => received);
  const fields = [
    '_ws.malformed',
    '_ws.expert.message',
    'bacapp.type',
    'bacapp.confirmed_service',
    'bacnet.dnet',
    'bacapp.present_value.real',
  ];
  const [cutShort, ...rows] = decoded([Buffer.from(sent[0].subarray(0, -1)), ...sent], fields);
  const seen = (column: number) => [...new Set(rows.map((row) => row[column]))].sort();
  expect(cutShort[0] + cutShort[1]).not.toBe('');
  expect([rows.length, seen(0), seen(1)]).toEqual([sent.length, [''], ['']]);
  // Requests of both kinds, and our acknowledgement of a notification and of a segment, a reject and an abort.
  expect([seen(2), seen(3), seen(4), seen(5)]).toEqual([
    ['0', '1', '2', '4', '6', '7'],
    ['', '1', '12', '14', '15', '5'],
    ['', '2001'],
    ['', '21.5'],
  ]);
});
