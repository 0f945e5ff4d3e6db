import { expect, test } from 'vitest';
import { check } from '../../../api/index.js';
import { modbusPoints } from '../../../drivers/modbus/points.js';
import type { ModbusSettings } from '../../../drivers/modbus/settings.js';
import { makeSite } from '../../support/sites.js';

const PLC = 'plc: { type: modbus, host: plc, points: { mode: { address: 1, values: { 0: off, 1: heat } } } }';

async function said(rules: string, servers = PLC, more = '') {
  const site = makeSite({ 'site.yaml': `version: 1\nioServers:\n  ${servers}\n${more}`, 'events.txt': rules });
  const findings = await check(site);
  return findings.map(({ file, line, severity, message, hint }) => `${file}:${line} ${severity}: ${message}; ${hint}`);
}

test.each([
  ['IO plc.1.40 > 80 : IO plc.1.3 = 0', /events.txt:1 warning: plc.1.40 never gets a value/],
  ['USER a : IO plc.1.40 = 5, LOG IO plc.1.40', /plc.1.40 never gets a value/],
  ['USER a : IO plc.1.10 = readholdingregisters:uint:3, LOG IO plc.1.11', /plc.1.11 never gets a value/],
  ['USER a : IO plc.2.10 = readholdingregisters, LOG IO plc.1.10', /plc.1.10 never gets a value/],
  ['IO plc.7.connection = offline : LOG x', /requests to unit 7/],
  ['IO plc.mode = haet : LOG x', /plc.mode never reads "haet"; it reads off, heat/],
  ['IO plc.mode = 1 : LOG x', /its 1 reads as heat/],
  ['IO plc.mode = on : LOG x', /it reads off, heat/],
  ['USER a : IO plc.mode = cool', /error: cannot write "cool" to plc.mode: the datapoint takes off, heat/],
  [
    'INIT : PROGRAMTIMER p = REPEAT 1\nPROGRAMTIMER p : IO plc.1.0 = readcoils, $n + 1',
    /:2 warning: .* every 1 s .* SD card/,
  ],
])('finds the fault in %j', async (rules, finding) => {
  expect(await said(rules)).toEqual([expect.stringMatching(finding)]);
});

test.each([
  'USER a : IO plc.1.10 = readholdingregisters:uint:3, LOG IO plc.1.14',
  'USER a : IO plc.1.10 = $VALUE$, LOG IO plc.1.10',
  'USER a : { ioSet("plc.1.0", "readcoils:" + 8); }\nIO plc.1.5 = 1 : LOG x',
  'USER a : { for (var n = 0; n < 8; n++) ioSet("plc.1." + n, "readcoils"); }\nIO plc.1.5 = 1 : LOG x',
  'IO plc.1.connection = offline OR IO plc.7.connection = offline : IO plc.7.1 = 0',
  'IO plc.mode = HEAT OR IO plc.mode = 0 OR IO plc.mode = 7 : LOG x\nUSER a : IO plc.mode = 1',
  'INIT : PROGRAMTIMER p = REPEAT 10\nPROGRAMTIMER p : IO plc.1.0 = readcoils, $n + 1',
  'INIT : PROGRAMTIMER p = REPEAT 1\nPROGRAMTIMER p : IO plc.1.0 = readcoils',
  'INIT : PROGRAMTIMER p = SET 1\nPROGRAMTIMER p : IO plc.1.0 = readcoils',
])('says nothing of %j', async (rules) => {
  expect(await said(rules)).toEqual([]);
});

test('finds a logger of an address that nothing reads', async () => {
  expect(await said('', PLC, 'dataLoggers:\n  tank: { type: range, point: plc.1.40 }')).toEqual([
    expect.stringMatching(/site.yaml:5 warning: plc.1.40 never gets a value/),
  ]);
});

test('finds an entry under points for an address that nothing reads', async () => {
  expect(await said('', PLC, 'points:\n  plc.1.40: { label: Tank }')).toEqual([
    expect.stringMatching(/site.yaml:5 warning: plc.1.40 never gets a value/),
  ]);
});

test.each([
  [
    'a: { type: modbus, serialPort: line }\n  b: { type: modbus, serialPort: line, unit: 2 }',
    /:4 warning: a is on the/,
  ],
  ['a: &a { type: modbus, host: gw, framing: rtu }\n  b: *a', /warning: a is on the same line/],
  [
    'a: { type: modbus, host: gw, points: { e: { address: 1, format: uint, noValue: [0x8000] } } }',
    /warning: \w+ is a reading that a uint can really have/,
  ],
  ['a: { type: modbus, host: gw, framing: rtu, unit: 0 }', /warning: unit 0 is the broadcast/],
  ['a: { type: modbus, serialPort: line, points: { t: { address: 1, unit: 0 } } }', /warning: unit 0 is the broadcast/],
  ['a: { type: modbus, serialPort: line, framing: tcp }', /error: .*carries RTU frames/],
  ['a: { type: modbus, host: gw, writeFunction: 15 }', /error: .*must be 6 or 16/],
  [
    'a: { type: modbus, host: gw, maxRegisters: 4, points: { t: { address: 1, format: text, registers: 5 } } }',
    /one request/,
  ],
])('finds the fault in %j', async (servers, finding) => {
  expect(await said('', servers)).toEqual([expect.stringMatching(finding)]);
});

test.each([
  ['format: text', /text needs registers/],
  ['registers: 2', /only format: text/],
  ['format: uint, exponentAddress: 2', /holds the value itself/],
  ['table: coil, exponentAddress: 5', /only numbers can be scaled/],
  ['table: input, writeFunction: 16', /holding registers only/],
  ['noValue: [0x80000000]', /no raw value of a ushort/],
  ['format: short, scale: 0.1, noValue: -3276.8', /before scaling/],
  ['values: { off: 0 }', /"off" is no ushort/],
  ['values: { 16: a, 0x10: b }', /has a name already/],
  ['bit: 1, values: { 2: a }', /a bit is 0 or 1/],
  ['format: float, values: { 0: a }', /only whole numbers/],
])('refuses a point with %s', async (keys, finding) => {
  const servers = `a: { type: modbus, host: gw, points: { t: { address: 1, ${keys} } } }`;
  expect(await said('', servers)).toEqual([expect.stringMatching(finding)]);
});

test('the stored settings of an earlier release, which replay uses, give the same points', () => {
  const point = { address: 1, table: 'holding', format: 'short', wordOrder: 'high', scale: 0.1, offset: 0 };
  const spec = modbusPoints({ host: 'plc', unit: 1, points: { t: point } } as unknown as ModbusSettings)('t');
  expect(['3276.7', '3276.8'].map((value) => spec?.values?.accepts(value))).toEqual([true, false]);
});
