// Rows are JSON, deflated where that pays. The first byte says which.
import { deflateRawSync, inflateRawSync } from 'node:zlib';
import { HOUR_MS } from '../../machines/common/durations.js';
import { roundedMean, type HourFigures, type Hours } from '../../machines/trends/hours.js';
import type { SeriesState, TrendEvent } from '../../machines/trends/series.js';

const DEFLATED = 0;
const SHORTEST_DEFLATED = 100;
export const HOURS_IN_DAY = 24;

function pack(value: readonly unknown[]): Buffer {
  const json = Buffer.from(JSON.stringify(value));
  if (json.length < SHORTEST_DEFLATED) return json;
  // Most rows are a few hundred bytes, and zlib's default buffers would cost more than the work.
  const small = json.length < 1024 ? { windowBits: 10, memLevel: 4, chunkSize: 1024 } : {};
  return Buffer.concat([Buffer.of(DEFLATED), deflateRawSync(json, small)]);
}

const unpack = (bytes: Buffer): unknown =>
  JSON.parse((bytes[0] === DEFLATED ? inflateRawSync(bytes.subarray(1), { chunkSize: 2048 }) : bytes).toString());

/** A value, a command in brackets, or whether it is stale. */
type PackedEvent = string | null | [string] | boolean;

/** Each event is the milliseconds since the one before, and then what happened. */
export function packEvents(events: readonly TrendEvent[], fromAt: number): Buffer {
  const packed: (number | PackedEvent)[] = [];
  for (const event of events) {
    const what = event.kind === 'value' ? event.value : event.kind === 'stale';
    packed.push(event.at - fromAt, event.kind === 'command' ? [event.value] : what);
    fromAt = event.at;
  }
  return pack(packed);
}

export function unpackEvents(bytes: Buffer, at: number): TrendEvent[] {
  const packed = unpack(bytes) as (number | PackedEvent)[];
  const events: TrendEvent[] = [];
  for (let index = 0; index < packed.length; index += 2) {
    at += packed[index] as number;
    const what = packed[index + 1] as PackedEvent;
    if (typeof what === 'boolean') events.push({ at, kind: what ? 'stale' : 'fresh' });
    else
      events.push(Array.isArray(what) ? { at, kind: 'command', value: what[0] } : { at, kind: 'value', value: what });
  }
  return events;
}

/** One series on one day. */
export interface DayFigures {
  readonly hours: Hours;
  readonly closing: SeriesState;
  /** Whether the closing value goes on into the days that have no row. */
  readonly isBelieved: boolean;
}

/** A steady hour is one number, and a whole one leaves its length out. */
type PackedHour = null | number | [min: number, mean: number, max: number, knownMs?: number];

function packHour(figures: HourFigures | undefined): PackedHour {
  if (!figures) return null;
  const { min, max, knownMs } = figures;
  if (knownMs !== HOUR_MS) return [min, roundedMean(figures), max, knownMs];
  return min === max ? min : [min, roundedMean(figures), max];
}

export function packDay({ hours, closing, isBelieved }: DayFigures, day: number): Buffer {
  const length = hours.size === 0 ? 0 : HOURS_IN_DAY;
  const packed = Array.from({ length }, (_, hour) => packHour(hours.get(day * HOURS_IN_DAY + hour)));
  return pack([closing.value, Number(closing.isStale), Number(isBelieved), packed]);
}

export function unpackDay(bytes: Buffer, day: number): DayFigures {
  const [value, isStale, isBelieved, packed] = unpack(bytes) as [string | null, number, number, PackedHour[]];
  const hours: Hours = new Map();
  for (const [hour, given] of packed.entries()) {
    if (given === null) continue;
    const [min, mean, max, knownMs = HOUR_MS] = typeof given === 'number' ? [given, given, given] : given;
    hours.set(day * HOURS_IN_DAY + hour, { min, mean, max, knownMs });
  }
  return { hours, closing: { value, isStale: isStale === 1 }, isBelieved: isBelieved === 1 };
}
