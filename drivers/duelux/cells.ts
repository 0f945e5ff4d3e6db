import { fadeSeconds, LONGEST_FADE_SECONDS, nearestFadeCode } from '../lighting/levels.js';
import { decodeWords, encodeWords } from '../modbus/formats.js';
import type { ModbusRead } from '../modbus/requests.js';
import type { RegisterEntry, RegisterMap } from './register-map.js';
import { type At, type Index, type Signal, SIGNALS, upTo } from './signals.js';

const CLOCK_WORDS = 6;
const BITS_IN_WORD = 16;

/** One signal of one device, and where it is. */
export interface Cell {
  readonly entry: RegisterEntry;
  /** Undefined where it can only be written. */
  readonly readAddress: number | undefined;
  /** Undefined where it can only be read. */
  readonly writeAddress: number | undefined;
  readonly count: number;
  readonly bit: number | undefined;
}

/** Undefined where the map has no address for it. */
export function cellOf(map: RegisterMap, signal: Signal, at: At): Cell | undefined {
  const entry = map.signals[signal];
  if (!entry || (at.channel ?? 1) > (entry.channels ?? Infinity)) return undefined;
  const indexes: readonly Index[] = SIGNALS[signal];
  let { bit } = entry;
  let offset = 0;
  for (const index of indexes) {
    const place = (at[index] ?? 1) - 1;
    if (place >= map.counts[index]) return undefined;
    if (entry.bitmap && index === indexes.at(-1)) {
      offset += Math.floor(place / BITS_IN_WORD);
      bit = place % BITS_IN_WORD;
    } else offset += place * (entry[index] ?? 0);
  }
  const takesWrites = entry.table === 'holding' || entry.table === 'coil';
  const written = entry.writable ? (entry.writeAddress ?? (takesWrites ? entry.address : undefined)) : undefined;
  return {
    entry,
    bit,
    readAddress: entry.address === undefined ? undefined : entry.address + offset,
    writeAddress: written === undefined ? undefined : written + offset,
    count: signal === 'clock' ? CLOCK_WORDS : entry.format === 'uint' ? 2 : 1,
  };
}

export function readOf(cell: Cell | undefined, unit: number): ModbusRead | undefined {
  if (cell?.readAddress === undefined) return undefined;
  return { unit, table: cell.entry.table, address: cell.readAddress, count: cell.count };
}

/** Every combination of numbers that the map has room for, or those that complete `fixed`. */
export function everyAt(map: RegisterMap, signal: Signal, fixed: At = {}): At[] {
  const indexes: readonly Index[] = SIGNALS[signal];
  return indexes
    .filter((index) => fixed[index] === undefined)
    .reduce<At[]>(
      (ats, index) => ats.flatMap((at) => upTo(map.counts[index]).map((number) => ({ ...at, [index]: number }))),
      [fixed],
    );
}

export function numberIn({ entry, bit }: Cell, words: readonly number[]): number {
  const [word = 0] = words;
  if (bit !== undefined) return (word >> bit) & 1;
  const number = entry.format === 'uint' ? Number(decodeWords('uint', words, entry.wordOrder)) : word;
  return entry.encoding === 'dali-fade' ? Math.round(fadeSeconds(number)) : number;
}

export function highestIn({ entry }: Cell): number {
  const longestFade = entry.encoding === 'dali-fade' ? LONGEST_FADE_SECONDS : undefined;
  return Math.min(entry.max ?? Infinity, longestFade ?? (entry.format === 'uint' ? 2 ** 32 - 1 : 2 ** 16 - 1));
}

/** For a number that is not above `highestIn`. */
export function wordsFor({ entry }: Cell, number: number): number[] {
  if (entry.encoding === 'plain') return encodeWords(entry.format, String(number), entry.wordOrder) ?? [];
  return [nearestFadeCode(number)];
}

/** Year, month, day, hour, minute and second. A local time is counted as if it were UTC. */
export function clockWords(localMs: number): number[] {
  return new Date(localMs).toISOString().slice(0, 19).split(/\D/).map(Number);
}

/** Undefined if the words are no date. */
export function clockTime(words: readonly number[]): number | undefined {
  const [year = 0, month = 0, ...rest] = words;
  const localMs = Date.UTC(year < 100 ? 2000 + year : year, month - 1, ...rest);
  return year <= 9999 && clockWords(localMs).slice(1).join() === words.slice(1).join() ? localMs : undefined;
}
