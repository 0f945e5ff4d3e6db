// Secure routing on the virtual clock. test/system/knx-secure.test.ts has it on a real multicast group.
import { describe, expect, it } from 'vitest';
import { VirtualClock } from '../../../../actors/runtime/virtual-clock.js';
import { MOST_RECENT_FRAMES, RoutingChannel } from '../../../../drivers/knx/secure/routing-channel.js';
import { wrap } from '../../../../drivers/knx/secure/wrapper.js';
import type { ChannelListener, FrameChannel } from '../../../../drivers/knx/transport/channel.js';
import { KEY, ROUTING } from './examples.js';
import { flipped, nonceAt, peerNotify, peerUnwrap, peerWrap } from './peer.js';

const TIMER = ROUTING.nonce.sequence;
const at = (offsetMs: number, tag = 1) => ({ ...ROUTING.nonce, sequence: TIMER + offsetMs, tag });
const telegramAt = (offsetMs: number) => peerWrap(KEY, 0, at(offsetMs), ROUTING.plain);

/** Like a multicast group, it returns what is sent. */
function joined() {
  const clock = new VirtualClock(0);
  const seen = { state: 'aligning', frames: [] as Buffer[], logs: [] as string[], sent: [] as Buffer[] };
  let group!: ChannelListener;
  const send = (frame: Buffer) => (seen.sent.push(frame), clock.soon(() => group.received(frame)));
  const channel = new RoutingChannel(
    (listener) => ((group = listener), { send, close() {} } as FrameChannel),
    { key: KEY, latencyMs: 1000 },
    { clock, log: (_, message) => seen.logs.push(message) },
    {
      opened: () => (seen.state = 'open'),
      received: (frame) => seen.frames.push(frame),
      failed: (reason) => (seen.state = reason),
    },
  );
  group.opened();
  const answer = peerNotify(KEY, { ...nonceAt(seen.sent[0], 6), sequence: TIMER });
  return { clock, seen, channel, answer, hear: group.received };
}

function aligned() {
  const link = joined();
  link.hear(link.answer);
  link.seen.sent.length = 0;
  return link;
}

describe('secure routing', () => {
  it('opens only on the answer to its own question, and then dates frames by that timer', () => {
    const { seen, hear, clock, channel, answer } = joined();
    expect(seen.sent).toEqual([peerNotify(KEY, { ...nonceAt(answer, 6), sequence: 0 })]);
    for (const frame of [ROUTING.timerNotify, ROUTING.wrapped, joined().answer, flipped(answer)]) hear(frame);
    clock.advance(1500);
    expect(seen).toMatchObject({ state: 'aligning', frames: [] });
    hear(answer);
    clock.advance(40);
    channel.send(ROUTING.plain);
    channel.send(ROUTING.plain);
    clock.advance();
    const [first, second] = seen.sent.slice(-2);
    expect([nonceAt(first, 8).sequence, peerUnwrap(KEY, 0, first)]).toEqual([TIMER + 40, ROUTING.plain]);
    expect(nonceAt(second, 8)).not.toEqual(nonceAt(first, 8));
    expect(seen).toMatchObject({ state: 'open', frames: [] });
  });

  it('gives up where no router answers', () => {
    const { seen, clock } = joined();
    clock.advance(4000);
    expect(seen.state).toMatch(/no secure router answered/);
  });

  it("takes the standard's example, and a frame just inside the latency", () => {
    const { seen, hear } = aligned();
    hear(ROUTING.wrapped);
    hear(telegramAt(-999));
    expect(seen).toMatchObject({ frames: [ROUTING.plain, ROUTING.plain], logs: [] });
  });

  it.each([
    ['its MAC is wrong', flipped(telegramAt(5000))],
    ['its MAC is wrong', flipped(peerNotify(KEY, at(5000)))],
    ['it is a replay', ROUTING.wrapped],
    ['its timer is too old', telegramAt(-1000)],
    ['it is not secured', ROUTING.plain],
  ])('ignores a frame because %s, and keeps its timer', (reason, frame) => {
    const { seen, hear } = aligned();
    for (const heard of [ROUTING.wrapped, frame, frame, telegramAt(1)]) hear(heard);
    expect(seen.frames).toHaveLength(2);
    expect(seen.logs).toEqual([expect.stringContaining(reason)]);
  });

  it('follows a timer that is ahead, and never one that is behind', () => {
    const { seen, hear, answer } = aligned();
    for (const frame of [peerNotify(KEY, at(5000)), answer, telegramAt(4000)]) hear(frame);
    expect(seen.frames).toEqual([]);
  });

  it('corrects a sender that is behind, unless another router does so first', () => {
    const { seen, hear, clock } = aligned();
    hear(telegramAt(-5000));
    hear(peerNotify(KEY, at(0)));
    clock.advance(1300);
    expect(seen.sent).toEqual([]);
    hear(peerNotify(KEY, at(-5000, 77)));
    clock.advance(1300);
    expect(seen.sent.map((frame) => nonceAt(frame, 6))).toMatchObject([{ serial: ROUTING.nonce.serial, tag: 77 }]);
    expect(nonceAt(seen.sent[0], 6).sequence).toBeGreaterThanOrEqual(TIMER + 1600);
  });

  it('is silent while another keeps the time, and keeps it once that stops', () => {
    const { seen, hear, clock } = aligned();
    for (let ms = 10_300; ms < 60_000; ms += 10_300) {
      clock.advance(10_300);
      hear(peerNotify(KEY, at(ms)));
    }
    expect(seen.sent).toEqual([]);
    clock.advance(11_400 + 5 * 10_300);
    expect(seen.sent).toHaveLength(6);
  });

  it('knows the last 8,192 fresh frames, and an old one takes no place', () => {
    const { seen, hear } = aligned();
    hear(ROUTING.wrapped);
    hear(telegramAt(-2000));
    for (let tag = 1; tag < MOST_RECENT_FRAMES; tag++) hear(wrap(KEY, 0, at(0, tag), ROUTING.plain));
    hear(ROUTING.wrapped);
    expect(seen.frames).toHaveLength(MOST_RECENT_FRAMES);
    hear(telegramAt(1));
    hear(ROUTING.wrapped);
    expect(seen.frames).toHaveLength(MOST_RECENT_FRAMES + 2);
  });
});
