// Routing through a channel in memory. test/system/knx.test.ts has real multicast, in a network namespace.
import { expect, it } from 'vitest';
import { VirtualClock } from '../../../actors/runtime/virtual-clock.js';
import type { ChannelListener } from '../../../drivers/knx/transport/channel.js';
import { RoutingAccess } from '../../../drivers/knx/transport/router.js';
import { cemi, knxFrame } from '../../support/knx-gateway.js';

function routing() {
  const clock = new VirtualClock(0);
  const seen = { sent: [] as Buffer[], heard: [] as number[], logs: [] as string[], settled: 0, lost: '' };
  let network!: ChannelListener;
  const channel = { isReliable: false, endpoint: Buffer.of(), send: seen.sent.push.bind(seen.sent), close() {} };
  const router = new RoutingAccess(
    (listener) => ((network = listener), channel),
    0x11fa,
    { clock, log: (_, message) => seen.logs.push(message) },
    { opened() {}, ready() {}, received: ({ source }) => seen.heard.push(source), lost: (why) => (seen.lost = why) },
  );
  network.opened();
  const send = () => router.send({ source: 0x11fa, destination: 1, apdu: Buffer.of(0, 0x81) }, () => seen.settled++);
  return { clock, seen, network, router, send };
}

it("drops its own echo once, and not another's telegram", () => {
  const { network, send, seen } = routing();
  send();
  network.received(knxFrame('0530', cemi('0/0/1', '0081')));
  network.received(seen.sent[0]);
  expect(seen.heard).toEqual([0x1105]);
  network.received(seen.sent[0]);
  expect(seen.heard).toEqual([0x1105, 0x11fa]);
});

it.each([
  ['0064', 100],
  ['ffff', 1000],
])('pauses for a busy router that asks for %s', (asked, pauseMs) => {
  const { network, router, clock } = routing();
  network.received(knxFrame('0532', `0600${asked}0000`));
  network.received(knxFrame('0532', '060000010000'));
  clock.advance(pauseMs - 1);
  expect(router.isReady).toBe(false);
  clock.advance(52);
  expect(router.isReady).toBe(true);
});

it('says once that a router has dropped telegrams', () => {
  const { network, seen } = routing();
  for (const count of ['0001', '0002']) network.received(knxFrame('0531', `0400${count}`));
  expect(seen.logs).toEqual([expect.stringContaining('telegramsPerSecond')]);
});

it('leaves a write that could not be sent for the next link', () => {
  const { network, send, clock, seen } = routing();
  send();
  clock.advance(20);
  send();
  network.failed('send ENETUNREACH');
  clock.advance(1000);
  expect(seen).toMatchObject({ settled: 1, lost: 'send ENETUNREACH' });
});
