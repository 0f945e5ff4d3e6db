import { z } from 'zod';
import { oneOf, wholeNumber, yesOrNo } from '../../machines/site/fields.js';
import { WORD_ORDERS } from '../modbus/formats.js';
import { registerAddress } from '../modbus/point-settings.js';
import { ADDRESSES, holdsBits, TABLES } from '../modbus/requests.js';
import { addIssueAt } from '../settings.js';
import { HIGHEST, SIGNAL_NAMES, SIGNALS, type Index, type Signal } from './signals.js';

export const BUILT_IN_MAPS = ['emulator', 'intesis'] as const;
export type BuiltInMap = (typeof BUILT_IN_MAPS)[number];

const entryShape = z.strictObject({
  address: registerAddress.optional(),
  writeAddress: registerAddress.optional(),
  table: oneOf(TABLES).default('holding'),
  writable: yesOrNo.default(true),
  bit: wholeNumber(0, 15).optional(),
  /** The last number counts bits, sixteen to a register. */
  bitmap: yesOrNo.default(false),
  format: oneOf(['ushort', 'uint']).default('ushort'),
  wordOrder: oneOf(WORD_ORDERS).default('high'),
  encoding: oneOf(['plain', 'dali-fade']).default('plain'),
  /** The highest value that may be written. */
  max: wholeNumber(1, 2 ** 32 - 1).optional(),
  /** Where it is known for fewer channels than the rest of the map. */
  channels: wholeNumber(1, HIGHEST.channel).optional(),
});

/** With the step between the addresses of neighbours, for each of its numbers. */
export type RegisterEntry = z.output<typeof entryShape> & Partial<Record<Index, number>>;

function entryFor(signal: Signal): z.ZodType<RegisterEntry | undefined> {
  const indexes: readonly Index[] = SIGNALS[signal];
  const steps = Object.fromEntries(indexes.map((index) => [index, wholeNumber(1, ADDRESSES - 1).optional()]));
  return (entryShape.extend(steps) as unknown as z.ZodType<RegisterEntry>)
    .superRefine(({ address, writeAddress, table, bit, bitmap, format }, context) => {
      const ways = [holdsBits(table), bit !== undefined, bitmap, format === 'uint', signal === 'clock'].filter(Boolean);
      if (address === undefined && writeAddress === undefined)
        addIssueAt(context, 'address', 'give an address, a writeAddress or both');
      if (ways.length > 1)
        addIssueAt(context, 'table', 'coils, discrete inputs, bit, bitmap, uint and the clock exclude each other');
    })
    .optional();
}

const count = (index: Index): z.ZodType<number | undefined> => wholeNumber(1, HIGHEST[index]).optional();

export const mapFileSchema = z.strictObject({
  extends: oneOf(BUILT_IN_MAPS).optional(),
  channels: count('channel'),
  instances: count('instance'),
  commands: count('command'),
  areas: count('area'),
  scenarios: count('scenario'),
  maxGap: wholeNumber(0, 123).optional(),
  maxRegisters: wholeNumber(6, 125).optional(),
  signals: z.strictObject(Object.fromEntries(SIGNAL_NAMES.map((signal) => [signal, entryFor(signal)]))).prefault({}),
});

/** Where a gateway keeps each signal. Plain data, since the journal holds it as part of the site. */
export interface RegisterMap {
  /** How many of each the addresses hold for. */
  readonly counts: Readonly<Record<Index, number>>;
  readonly maxGap: number;
  readonly maxRegisters: number;
  readonly signals: Readonly<Partial<Record<Signal, RegisterEntry>>>;
}
