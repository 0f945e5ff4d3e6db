import { z } from 'zod';
import { quote } from '../../machines/common/text.js';
import { filled, numeric, oneOf, text, trimmed, wholeNumber, yesOrNo } from '../../machines/site/fields.js';
import { addIssueAt, pollSeconds } from '../settings.js';
import { codeWords, FORMAT_NAMES, FORMATS, isWholeFormat, WORD_ORDERS, type FormatName } from './formats.js';
import { ADDRESSES, holdsBits, isWritable, mostWritten, TABLES } from './requests.js';

const MOST_CODES = 32;
const MOST_VALUE_NAMES = 1000;

export const unitNumber = wholeNumber(0, 255);
export const registerAddress = wholeNumber(0, ADDRESSES - 1);
export const writeFunction = numeric(z.number().refine((code) => code === 6 || code === 16, 'must be 6 or 16'));

// Replay hands `points` the stored settings of earlier releases, so a new key has no default.
const fields = z.strictObject({
  address: registerAddress,
  unit: unitNumber.optional(),
  table: oneOf(TABLES).default('holding'),
  format: oneOf([...FORMAT_NAMES, 'text']).default('ushort'),
  registers: wholeNumber(1, mostWritten('holding')).optional(),
  wordOrder: oneOf(WORD_ORDERS).default('high'),
  byteOrder: oneOf(WORD_ORDERS).optional(),
  scale: numeric(z.number().refine((scale) => scale !== 0, 'must not be 0')).default(1),
  offset: numeric(z.number()).default(0),
  exponentAddress: registerAddress.optional(),
  bit: wholeNumber(0, 15).optional(),
  // Codes stay text, since one of 64 bits has more digits than a number.
  noValue: z
    .preprocess((codes): unknown => (Array.isArray(codes) ? codes : [codes]), z.array(trimmed).max(MOST_CODES))
    .optional(),
  values: z.record(text, filled).optional(),
  writable: yesOrNo.optional(),
  writeFunction: writeFunction.optional(),
  pollSeconds: pollSeconds.optional(),
});

export type ModbusPoint = z.output<typeof fields>;

export const isBit = ({ table, bit }: ModbusPoint): boolean => holdsBits(table) || bit !== undefined;
export const isScaled = ({ scale, offset, exponentAddress }: ModbusPoint): boolean =>
  scale !== 1 || offset !== 0 || exponentAddress !== undefined;

/** In registers or bits. */
export const sizeOf = ({ format, registers = 1 }: ModbusPoint): number =>
  format === 'text' ? registers : FORMATS[format].words;

type SettingFault = [path: (string | number)[], message: string];

function* placeFaults(point: ModbusPoint): Iterable<SettingFault> {
  const { address, table, format, exponentAddress = -1 } = point;
  if (address + sizeOf(point) > ADDRESSES) yield [['address'], `a ${format} does not fit here`];
  if (point.writable && !isWritable(table)) yield [['writable'], `Modbus cannot write to the ${table} table`];
  if (point.writeFunction && table !== 'holding') yield [['writeFunction'], 'it is for holding registers only'];
  if (holdsBits(table) && point.bit !== undefined) yield [['bit'], 'only registers have bits'];
  if (holdsBits(table) && point.byteOrder) yield [['byteOrder'], 'only registers have bytes'];
  if (exponentAddress >= address && exponentAddress < address + sizeOf(point))
    yield [['exponentAddress'], 'this register holds the value itself'];
}

function* formatFaults(point: ModbusPoint): Iterable<SettingFault> {
  const { format, registers, scale, offset } = point;
  if (isBit(point) && format !== 'ushort') yield [['format'], 'a single bit has no format'];
  if (format === 'text' && registers === undefined)
    yield [['format'], 'text needs registers, its length; each holds two characters'];
  if (format !== 'text' && registers !== undefined) yield [['registers'], 'only format: text has a length to give'];
  if (format === 'text' && point.wordOrder === 'low')
    yield [['wordOrder'], 'text has none; for letters swapped in pairs, write byteOrder: low'];
  if (isScaled(point) && (isBit(point) || format === 'hex' || format === 'text' || point.values))
    yield [[scale !== 1 ? 'scale' : offset !== 0 ? 'offset' : 'exponentAddress'], 'only numbers can be scaled'];
  if (point.noValue && (format === 'text' || holdsBits(point.table)))
    yield [['noValue'], 'only a number in registers has such codes'];
  if (point.values && !isWholeFormat(format)) yield [['values'], 'only whole numbers can have names'];
}

function* codeFaults(point: ModbusPoint, format: FormatName): Iterable<SettingFault> {
  const unfit = (code: string): string =>
    `${quote(code)} is no raw value of a ${format}; write codes before scaling, as in -1 or 0x8000`;
  for (const [index, code] of (point.noValue ?? []).entries())
    if (!codeWords(format, code)) yield [['noValue', index], `${unfit(code)}, and several in [ ]`];
  if (!point.values || !isWholeFormat(format)) return;
  const codes = Object.keys(point.values);
  if (codes.length === 0 || codes.length > MOST_VALUE_NAMES)
    yield [['values'], `give 1 to ${MOST_VALUE_NAMES} names, as in { 0: off, 1: heat }`];
  const seen = new Set<string>();
  for (const code of codes.slice(0, MOST_VALUE_NAMES)) {
    const words = codeWords(format, code)?.join();
    if (words === undefined) yield [['values', code], `${quote(code)} is no ${format}; write { 0: off, 1: heat }`];
    else if (isBit(point) && Number(words) > 1) yield [['values', code], 'a bit is 0 or 1'];
    else if (seen.has(words)) yield [['values', code], 'this number has a name already'];
    else seen.add(words);
  }
}

export const namedPoint = fields.superRefine((point, context) => {
  const ofCodes = point.format === 'text' ? [] : codeFaults(point, point.format);
  for (const [path, message] of [...placeFaults(point), ...formatFaults(point), ...ofCodes])
    addIssueAt(context, path, message);
});
