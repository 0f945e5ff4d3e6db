// Turns a point's history into what is drawn: a curve for a quantity, and bands for states, commands and gaps.
import type { ChartPoint, Trend } from '../../../protocol.js';
import { figure } from '../../lib/format.js';

/** A time in which there was one value, or for a long range one period's figures. */
export interface Piece {
  readonly from: number;
  readonly to: number;
  /** As people read it. */
  readonly text: string;
  readonly isGap?: boolean;
  /** The value, or the period's mean. For a state, 1 is on and 0 is off. */
  readonly level?: number | undefined;
  readonly spread?: readonly [min: number, max: number];
  /** When it became this value, if that is within the range. */
  readonly changedAt?: number | undefined;
}

export interface Series {
  readonly point: ChartPoint;
  /** The name of a CSS variable. */
  readonly colour: string;
  readonly isCurve: boolean;
  readonly isByPeriod: boolean;
  /** In order, and with no time between them. */
  readonly pieces: readonly Piece[];
  readonly commands: readonly Piece[];
  /** What to know about what is shown, or why nothing is. */
  readonly note?: string | undefined;
}

type TrendBy<By> = Extract<Trend, { by: By }>;
type Drawn = Omit<Series, 'point' | 'colour'>;

const NUMBER = /^ *[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,2})? *%? *$/i;
const STATE_LEVELS = new Map([
  ['0', 0],
  ['off', 0],
  ['1', 1],
  ['on', 1],
]);
const SHUTTER_WORDS = new Map([
  ['offup', 'went up, stopped'],
  ['offdown', 'went down, stopped'],
]);

const gap = (from: number, to: number): Piece => ({ from, to, text: 'no reading', isGap: true });
const isQuantity = ({ unit, kind }: ChartPoint): boolean => Boolean(unit) || kind === 'setpoint';

const wordOf = ({ states = {} }: ChartPoint, value: string): string | undefined =>
  Object.hasOwn(states, value) ? states[value] : undefined;

function stateWords({ kind, states }: ChartPoint): readonly [off: string, on: string] {
  if (states?.[0] !== undefined && states[1] !== undefined) return [states[0], states[1]];
  if (kind === 'valve') return ['closed', 'open'];
  return kind === 'light' || kind === 'switch' || kind === 'dimmer' ? ['off', 'on'] : ['0', '1'];
}

/** By decimals. Making a format costs far more than using it. */
const formats = new Map<number, Intl.NumberFormat>();

function fixed(number: number, decimals: number): string {
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  if (!formats.has(decimals)) formats.set(decimals, new Intl.NumberFormat('en-GB', digits));
  return (
    formats
      .get(decimals)
      ?.format(number)
      .replace(/^-(?=[0.]+$)/, '') ?? ''
  );
}

const withUnit = (text: string, { unit }: ChartPoint): string =>
  unit ? `${text}${unit === '%' ? '' : ' '}${unit}` : text;

const numberText = (number: number, point: ChartPoint): string =>
  withUnit(point.decimals === undefined ? figure(number) : fixed(number, point.decimals), point);

function readValue(value: string, point: ChartPoint, isCurve: boolean): Pick<Piece, 'text' | 'level'> {
  const word = wordOf(point, value);
  if (word !== undefined) return { text: word, level: isCurve ? undefined : STATE_LEVELS.get(value.toLowerCase()) };
  if (isCurve && NUMBER.test(value)) {
    const level = parseFloat(value);
    return {
      level,
      text: value.includes('%')
        ? value
        : point.decimals === undefined
          ? withUnit(value, point)
          : numberText(level, point),
    };
  }
  const level = isCurve ? undefined : STATE_LEVELS.get(value.toLowerCase());
  return {
    level,
    text:
      (level !== undefined && NUMBER.test(value) && stateWords(point)[level]) ||
      (SHUTTER_WORDS.get(value) ?? value) ||
      '(empty)',
  };
}

function byChange(point: ChartPoint, trend: TrendBy<'change'>, from: number): Drawn {
  const { before, changes, commands, gaps, untilAt, isThinned } = trend;
  const numbers = [before, ...changes.map(([, value]) => value)].filter((value) => NUMBER.test(value ?? ''));
  const isCurve = numbers.some(
    (value) => wordOf(point, value ?? '') === undefined && (isQuantity(point) || !STATE_LEVELS.has(value ?? '')),
  );

  const values = new Map(changes);
  const times = [...new Set([from, ...values.keys(), ...gaps.flat()])].sort((a, b) => a - b);
  const pieces: Piece[] = [];
  let [value, changedAt, nextGap] = [before, undefined as number | undefined, 0];
  for (const [index, at] of times.entries()) {
    if (at > untilAt || (at === untilAt && !values.has(at))) break;
    if (values.has(at)) [value, changedAt] = [values.get(at) ?? null, at];
    while ((gaps[nextGap]?.[1] ?? Infinity) <= at) nextGap++;
    const to = Math.min(untilAt, times[index + 1] ?? untilAt);
    if (value === null || at >= (gaps[nextGap]?.[0] ?? Infinity))
      pieces.push(gap(pieces.at(-1)?.isGap ? (pieces.pop()?.from ?? at) : at, to));
    else pieces.push({ from: at, to, changedAt, ...readValue(value, point, isCurve) });
  }
  return {
    isCurve,
    isByPeriod: false,
    pieces,
    commands: commands.map(([at, written], index) => ({
      from: at,
      to: commands[index + 1]?.[0] ?? untilAt,
      changedAt: at,
      ...readValue(written ?? '', point, isCurve),
    })),
    note: isThinned ? 'too many changes to show them all, so zoom in for the rest' : undefined,
  };
}

function byPeriod(point: ChartPoint, { periods, periodMs, untilAt }: TrendBy<'period'>, from: number): Drawn {
  const isCurve = periods.some(
    ([, min, , max]) => isQuantity(point) || [min, max].some((level) => level !== 0 && level !== 1),
  );
  const pieces: Piece[] = [];
  const fillUpTo = (at: number): void => {
    const end = pieces.at(-1)?.to ?? from;
    if (at > end) pieces.push(gap(end, at));
  };
  for (const [at, min, mean, max] of periods.filter(([start]) => start < untilAt)) {
    fillUpTo(at);
    const [least, most] = [min, max].map((level) => numberText(level, { ...point, unit: '' }));
    const text = isCurve
      ? `${numberText(mean, point)}${min === max ? '' : ` (${least} to ${most})`}`
      : `${stateWords(point)[1]} ${Math.round(100 * mean)}% of the time`;
    pieces.push({ from: at, to: Math.min(at + periodMs, untilAt), text, level: mean, spread: [min, max] });
  }
  fillUpTo(untilAt);
  const note = periods.length === 0 ? 'no numbers in this time, and words show only in a recent month' : undefined;
  return { isCurve, isByPeriod: true, pieces, commands: [], note };
}

/** `trend` is the answer for a range that starts at `from`. */
export function seriesOf(point: ChartPoint, trend: Trend, from: number, index: number): Series {
  const common = { point, colour: `--series-${index}` };
  if (trend.by === 'nothing')
    return { ...common, isCurve: false, isByPeriod: false, pieces: [], commands: [], note: trend.reason };
  return { ...common, ...(trend.by === 'change' ? byChange(point, trend, from) : byPeriod(point, trend, from)) };
}

export const pieceAt = (pieces: readonly Piece[], at: number): Piece | undefined =>
  pieces.findLast(({ from, to }) => from <= at && at <= to);

export interface ChartEvent {
  readonly series: Series;
  readonly piece: Piece;
  readonly isCommand: boolean;
}

/** The changes, gaps and commands of some series, in the order of time. */
export const eventsOf = (all: readonly Series[]): ChartEvent[] =>
  all
    .flatMap((series) => [
      ...series.commands.map((piece) => ({ series, piece, isCommand: true })),
      ...series.pieces.map((piece) => ({ series, piece, isCommand: false })),
    ])
    .sort((a, b) => a.piece.from - b.piece.from);
