import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { formatGroupAddress, parseGroupAddress, parseIndividualAddress } from '../../../drivers/knx/addresses.js';
import { decodeCemi, encodeCemi } from '../../../drivers/knx/frames/cemi.js';
import { decodeGroupValue } from '../../../drivers/knx/frames/group-value.js';
import { decodeEndpoint, decodeFrame } from '../../../drivers/knx/frames/knxnet.js';
import { datapointType, MAIN_TYPES, typeName } from '../../../drivers/knx/types/index.js';

const encode = (type: string, value: string) => datapointType(type)!.encode(value)?.toString('hex');
const decode = (type: string, hex: string) => datapointType(type)!.decode(Buffer.from(hex, 'hex'));
const SEEDED = { seed: 1, numRuns: 300 };

describe('a KNX type', () => {
  it.each([
    ['1.001', '1', '01'],
    ['1.008', 'up', '00'],
    ['2.001', 'forceoff', '02'],
    ['3.007', 'up 3', '0b'],
    ['3.008', 'up', '01'],
    ['4.001', 'K', '4b'],
    ['5.001', '20', '33'],
    ['5.003', '120', '55'],
    ['5', '200', 'c8'],
    ['6.010', '-2', 'fe'],
    ['7.004', '1500', '000f'],
    ['7.600', '2700', '0a8c'],
    ['8.010', '-0.07', 'fff9'],
    ['9.001', '22.5', '0c65'],
    ['9.001', '-5', '860c'],
    ['9.999', '1000.32', '361b'],
    ['10.001', 'fri 06:30:09', 'a61e09'],
    ['11.001', '2028-02-29', '1d021c'],
    ['11.001', '1999-12-31', '1f0c63'],
    ['12.1200', '4000000000', 'ee6b2800'],
    ['13.010', '-1000', 'fffffc18'],
    ['14.056', '0.1', '3dcccccd'],
    ['16.001', 'Café', '436166e9'.padEnd(28, '0')],
    ['17.001', '10', '09'],
    ['18.001', 'learn 2', '81'],
    ['19.001', '2030-01-31 13:05:00', '82011f0d05002400'],
    ['20.102', 'economy', '03'],
    ['29.010', '9007199254740993', '0020000000000001'],
    ['232.600', '255,128,0', 'ff8000'],
    ['251.600', '1,-,3,4', '01000304000b'],
  ])('%s has %s as %s', (type, value, hex) => {
    expect([encode(type, value), decode(type, hex)]).toEqual([hex, value]);
  });

  it.each([
    ['1.001', ' ON', '01'],
    ['5.001', '40%', '66'],
    ['5.001', '0.1', '01'],
    ['5.001', 'on', 'ff'],
    ['9', '20.475', '0c00'],
    ['232.600', '#FF8000', 'ff8000'],
  ])('%s takes %j as %s', (type, value, hex) => expect(encode(type, value)).toBe(hex));

  it.each([
    ['5.001', '01', '1'],
    ['14', '7fc00000', 'nan'],
    ['17.001', '81', 'learn 2'],
    ['19.001', '82011f0d0500a400', 'nan'],
    ['19.001', '0000000d05003c00', '13:05:00'],
    ['11.001', '1e021c', undefined],
    ['20.102', '09', undefined],
  ])('%s reads %s as %s', (type, hex, value) => expect(decode(type, hex)).toBe(value));

  it.each([
    ['1.001', ['2', '']],
    ['1.008', ['stop', 'off']],
    ['3.007', ['up 8', 'left']],
    ['5.001', ['100.5', '-1', 'nan']],
    ['5.010', ['300', '1.5']],
    ['9.001', ['-273.5', '670434']],
    ['9.007', ['-1']],
    ['10.001', ['24:00', '33:00', '12:60', 'xyz 12:00']],
    ['11.001', ['2027-02-29', '1989-12-31']],
    ['14', ['1e39']],
    ['16.000', ['Café', 'fifteen letters']],
    ['17.001', ['0', 'learn 1']],
    ['29', ['9223372036854775808']],
    ['232.600', ['256,0,0', '1,2', '1,-,3']],
  ])('%s refuses %j', (type, values) => {
    expect(values.filter((value) => encode(type, value) !== undefined)).toEqual([]);
  });

  it.each([...MAIN_TYPES, '5.001', '8.010'])('%s takes any bytes and text, and reads back what it sent', (name) => {
    const type = datapointType(name)!;
    const length = type.size || 1;
    const bytes = fc.uint8Array({ minLength: length, maxLength: length });
    const check = (data: Uint8Array, text: string) => {
      const value = type.decode(Buffer.from(data));
      const again = value === undefined ? undefined : type.encode(value);
      if (again) expect(type.decode(again)).toBe(value);
      expect(type.encode(text)?.length ?? length).toBe(length);
    };
    fc.assert(fc.property(bytes, fc.oneof(fc.string(), fc.double().map(String)), check), SEEDED);
  });

  it('is named as in ETS, or without the zeros that YAML drops', () => {
    const names = ['DPST-9-1', 'DPT-9', '5.01', '232.6', '5.1'].map(typeName);
    expect(names).toEqual(['9.001', '9', '5.010', '232.600', '5.1']);
    expect(['5.1', '15', 'constructor'].filter(datapointType)).toEqual([]);
  });
});

it('KNX addresses come in three styles, each within its bits', () => {
  expect(['1/2/3', '1/515', '2563'].map(parseGroupAddress)).toEqual([2563, 2563, 2563]);
  expect([formatGroupAddress(65_535), formatGroupAddress(2563, 'twoLevel')]).toEqual(['31/7/255', '1/515']);
  const wrong = ['0/0/0', '32/0/0', '1/8/0', '1/0/256', '1/2048', '65536', '1/2/3/4', '1.2.3', ''];
  expect(wrong.filter((text) => parseGroupAddress(text) !== undefined)).toEqual([]);
  expect(['1.1.250', '16.0.0'].map(parseIndividualAddress)).toEqual([0x11fa, undefined]);
});

it('a KNX frame is read past additional information, and never if cut short or for one device', () => {
  const whole = Buffer.from('2903040112bce011050901010081', 'hex');
  expect(decodeCemi(whole)).toMatchObject({ source: 0x1105, destination: 0x0901, apdu: Buffer.of(0, 0x81) });
  for (let length = 0; length < whole.length; length++) expect(decodeCemi(whole.subarray(0, length))).toBeUndefined();
  expect(decodeCemi(Buffer.from('2900bc6011050901010081', 'hex'))).toBeUndefined();
});

it('the KNX parsers take a frame with any byte changed', () => {
  const frame = encodeCemi(0x29, { source: 1, destination: 2, apdu: Buffer.of(0, 0x80, 1, 2) });
  const whole = Buffer.concat([Buffer.of(6, 0x10, 5, 0x30, 0, 6 + frame.length), frame]);
  for (let index = 0; index < whole.length; index++)
    for (let byte = 0; byte < 256; byte++) {
      const body = decodeFrame(Buffer.from(whole).fill(byte, index, index + 1))?.body ?? Buffer.of();
      const apdu = decodeCemi(body)?.apdu;
      decodeEndpoint(body);
      if (apdu) expect(decodeGroupValue(apdu)?.data.length ?? 2).toBe(2);
    }
});
