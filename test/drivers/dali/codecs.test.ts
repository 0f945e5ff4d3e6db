import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  PayloadReader,
  readFoxtron,
  sendPayload,
  trafficPayload,
  wrapPayload,
} from '../../../drivers/dali/foxtron-messages.js';
import {
  decodeFrame,
  deviceFrame,
  eventFrame,
  gearFrame,
  isQuery,
  isSentTwice,
  levelFrame,
} from '../../../drivers/dali/frames.js';
import { lunatoneRequest, readLunatone } from '../../../drivers/dali/lunatone-messages.js';
import { daliPoints } from '../../../drivers/dali/points.js';
import { daliSettings } from '../../../drivers/dali/settings.js';
import { CURVES, toKelvin, toMirek } from '../../../drivers/dali/values.js';
import { writeRefusal } from '../../../machines/datapoints.js';

const SEEDED = { seed: 21, numRuns: 2000 };
const byte = fc.nat(255);
const bytesOf = (text) => [...Buffer.from(text, 'hex')];

test.each([
  ['7e10', { kind: 'level', target: { kind: 'gear', number: 63 }, level: 16 }],
  ['9f1f', { kind: 'gear', target: { kind: 'group', number: 15 }, opcode: 31 }],
  ['ff05', { kind: 'gear', target: { kind: 'all' }, opcode: 5 }],
  ['a305', { kind: 'special', code: 0xa3, value: 5 }],
  ['fc80', { kind: 'other' }],
  ['7effff', { kind: 'event', device: 63, instance: 31, data: 1023 }],
  ['100c02', { kind: 'event', device: 8, instanceType: 3, data: 2 }],
  ['888d00', { kind: 'event', instanceType: 4, instance: 3, data: 256 }],
  ['840401', { kind: 'event', deviceGroup: 2, instanceType: 1, data: 1 }],
  ['c20409', { kind: 'event', instanceGroup: 1, instanceType: 1, data: 9 }],
  ['030102', { kind: 'device', device: 1, instance: 1, opcode: 2 }],
  ['fee041', { kind: 'other' }],
  ['c13001', { kind: 'other' }],
])('the frame %s', (text, meaning) => expect(decodeFrame(bytesOf(text))).toEqual(meaning));

test('any bytes decode, and encode to the same bytes where they mean something', () =>
  fc.assert(
    fc.property(fc.array(byte, { maxLength: 4 }), (frame) => {
      const it = decodeFrame(frame);
      expect(isQuery(frame) && isSentTwice(frame)).toBe(false);
      if (it.kind === 'level') expect(levelFrame(it.target, it.level)).toEqual(frame);
      if (it.kind === 'gear') expect(gearFrame(it.target, it.opcode)).toEqual(frame);
      if (it.kind === 'device') expect(deviceFrame(it.device, it.opcode, it.instance)).toEqual(frame);
      if (it.kind === 'event' && it.device !== undefined && it.instance !== undefined)
        expect(eventFrame(it.device, it.instance, it.data)).toEqual(frame);
    }),
    SEEDED,
  ));

test("a Foxtron's message is found after any rubbish, however the stream is cut", () => {
  expect(wrapPayload(sendPayload([0x81, 0x2e])).toString()).toBe('\x010B0010812E0134\x17');
  const reply = fc.oneof(byte, fc.constantFrom('silence', 'garbled'));
  fc.assert(
    fc.property(
      fc.uint8Array({ maxLength: 100 }),
      fc.array(byte, { minLength: 2, maxLength: 3 }),
      reply,
      fc.nat(),
      (noise, frame, answer, cut) => {
        const stream = Buffer.concat([noise, wrapPayload(trafficPayload('own', frame, answer))]);
        const reader = new PayloadReader();
        const payloads = [stream.subarray(0, cut % stream.length), stream.subarray(cut % stream.length)].flatMap(
          (piece) => [...reader.read(piece)],
        );
        expect(readFoxtron(payloads.at(-1))).toEqual({ kind: 'own', frame, reply: answer });
      },
    ),
    SEEDED,
  );
});

test('a damaged Foxtron message is refused, and no payload gives a frame that it lacks', () =>
  fc.assert(
    fc.property(
      fc.constantFrom(3, 4, 5, 7, 13, 14),
      fc.array(fc.oneof(byte, fc.constantFrom(8, 16, 24)), { maxLength: 7 }),
      fc.nat(),
      (type, rest, place) => {
        const message = readFoxtron([type, ...rest]);
        if (message?.frame?.length) expect(message.frame).toEqual(rest.slice(1, 1 + rest[0] / 8));
        const wire = wrapPayload([type, ...rest]);
        const index = 1 + (place % (wire.length - 2));
        wire[index] = wire[index] === 0x30 ? 0x31 : 0x30;
        expect([...new PayloadReader().read(wire)]).toEqual([undefined]);
      },
    ),
    SEEDED,
  ));

test("any JSON is read as a Lunatone's message, with real bytes, or refused", () => {
  expect(JSON.parse(lunatoneRequest(1, [3, 0xa0])).data).toEqual({
    line: 1,
    numberOfBits: 16,
    mode: { sendTwice: false, waitForAnswer: true, priority: 3 },
    daliData: [3, 160],
  });
  const field = fc.oneof(
    fc.jsonValue({ maxDepth: 1 }),
    fc.integer({ min: -1, max: 300 }),
    fc.array(fc.integer({ min: -1, max: 300 })),
  );
  const data = fc.record(
    { line: field, bits: field, data: field, result: field, daliData: field },
    { requiredKeys: [] },
  );
  fc.assert(
    fc.property(fc.constantFrom('info', 'daliFrame', 'daliAnswer', 'daliMonitor', 'x'), data, (type, given) => {
      const message = readLunatone(JSON.stringify({ type, data: given }));
      const bytes = [message?.data?.data ?? [], message?.data?.daliData ?? []].flat();
      expect([message === 'other', bytes.filter((each) => (each & 255) !== each)]).toEqual([type === 'x', []]);
    }),
    SEEDED,
  );
  expect(['', 'null', '[]', '{"type":"daliAnswer"}'].map(readLunatone)).toEqual(Array(4).fill(undefined));
});

test('every percentage and round colour temperature reads back as it was written', () => {
  const percents = Array.from({ length: 101 }, (_, percent) => percent);
  const { linear, log } = CURVES;
  expect(percents.map((percent) => linear.toPercent(linear.toLevel(percent)))).toEqual(percents);
  // Near the top, one step of the bus is almost 3 % of the light.
  expect(
    percents.filter(
      (percent) =>
        Math.abs(log.toPercent(log.toLevel(percent)) - percent) > (percent > 36 && percent % 5 !== 0 ? 2 : 0),
    ),
  ).toEqual([]);
  const kelvins = Array.from({ length: 48 }, (_, step) => 1800 + 100 * step);
  expect(kelvins.map((kelvin) => toKelvin(toMirek(kelvin)))).toEqual(kelvins);
});

test('what a datapoint does not take is refused, never wrapped', () => {
  const table = daliPoints(daliSettings.parse({ type: 'dali', gateway: 'foxtron', host: 'h' }));
  const isTaken = (write) => writeRefusal(table(write.split('=')[0]), write.split('=')[1]) === undefined;
  const taken = ['1.o64=on', '1.g16=1/3', '1.broadcast.scene=16', '1.o1.kelvin=2700', '1.g1.fadetime=0.7'];
  const refused =
    '1.o0=1 1.o65=1 1.g17=1 2.o1=1 1.o1=101 1.o1=-1 1.o1.scene=0 1.o1.scene=1.5 1.o1.kelvin=370 1.g1.fadetime=92 1.o1.lfail=0 1.di1.1=1';
  expect([taken.filter(isTaken), refused.split(' ').filter(isTaken)]).toEqual([taken, []]);
  const never = (compared) => table(compared.split('=')[0]).neverReads(compared.split('=')[1]) !== undefined;
  expect(
    '1.di1.1=short 1.g1.scene=17 1.o1=dim 1.di1.1.press=1 1.di1.1=on 1.o1=50% 1.g1.scene=16'.split(' ').map(never),
  ).toEqual([true, true, true, true, false, false, false]);
  expect(['1.g1.lfail', '1.ai1.1.press', '1.di1.33', 'detected.group.1.o1.cg'].map(table)).toEqual(
    Array(4).fill(undefined),
  );
});
