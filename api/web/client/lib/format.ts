// Times are shown in the site's zone, wherever the browser is.
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from '../../../../machines/common/durations.js';
import { messageOf } from '../../../../machines/common/text.js';
import { now } from './live.js';

let zone = 'UTC';
let wallClock: Intl.DateTimeFormat | undefined;

export function setZone(name: string): void {
  if (name !== zone) [zone, wallClock] = [name, undefined];
}

/** What the site's clock shows, as if that were UTC. */
export function localMs(at: number): number {
  wallClock ??= new Intl.DateTimeFormat('sv-SE', { timeZone: zone, dateStyle: 'short', timeStyle: 'medium' });
  return Date.parse(`${wallClock.format(at).replace(' ', 'T')}Z`) + (Math.floor(at) % SECOND_MS);
}

/** The first instant at which the site's clock shows this time, or the end of the gap that skips it. */
export function instantOf(local: number): number {
  const [early = local, late = local] = [-DAY_MS, DAY_MS].map((side) => 2 * local + side - localMs(local + side));
  return localMs(early) === local || localMs(late) !== local ? early : late;
}

/** The number of the site's day, counted from 1970. */
export const dayOf = (at: number): number => Math.floor(localMs(at) / DAY_MS);

export const isoDate = (at: number): string => new Date(localMs(at)).toISOString().slice(0, 10);
export const clock = (at: number): string => new Date(localMs(at)).toISOString().slice(11, 16);
export const exactClock = (at: number): string => new Date(localMs(at)).toISOString().slice(11, 19);

/** Of a local time. */
export const calendarText = (local: number, parts: Intl.DateTimeFormatOptions): string =>
  new Date(local).toLocaleDateString('en-GB', { ...parts, timeZone: 'UTC' });

export function dayName(at: number): string {
  const days = dayOf(at) - dayOf(now());
  const year = Math.abs(days) > 180 ? 'numeric' : undefined;
  const near = ['Yesterday', 'Today', 'Tomorrow'][days + 1];
  return near ?? calendarText(localMs(at), { weekday: 'short', day: 'numeric', month: 'short', year });
}

export const moment = (at: number): string => `${dayName(at)}, ${exactClock(at)}`;

/** To the minute, and with its day unless that is today. */
export const shortMoment = (at: number): string =>
  dayName(at) === 'Today'
    ? clock(at)
    : `${dayName(at).replace(/^(Yesterday|Tomorrow)$/, (day) => day.toLowerCase())}, ${clock(at)}`;

/** In its two largest units. */
export function duration(ms: number): string {
  const units = [
    [DAY_MS, 'd'],
    [HOUR_MS, 'h'],
    [MINUTE_MS, 'min'],
    [SECOND_MS, 's'],
  ] as const;
  const rounded = Math.max(0, Math.round(ms / SECOND_MS)) * SECOND_MS;
  const first = units.findIndex(([size]) => rounded >= size);
  if (first < 0) return '0 s';
  const shown = units.slice(first, first === 2 && rounded >= 10 * MINUTE_MS ? 3 : first + 2);
  return shown
    .map(([size, unit], index) => [Math.floor((rounded % (shown[index - 1]?.[0] ?? Infinity)) / size), unit] as const)
    .flatMap(([count, unit]) => (count > 0 ? `${count} ${unit}` : []))
    .join(' ');
}

// Made once, since a chart formats thousands of figures.
const SMALL_FIGURE = new Intl.NumberFormat('en-GB', { maximumSignificantDigits: 3 });
const LARGE_FIGURE = new Intl.NumberFormat('en-GB', { maximumFractionDigits: 2 });

export const figure = (value: number): string => (Math.abs(value) < 1 ? SMALL_FIGURE : LARGE_FIGURE).format(value);

export const counted = (count: number, noun: string): string => `${figure(count)} ${noun}${count === 1 ? '' : 's'}`;

export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** `backingOff` becomes `backing off`. */
export const spaced = (name: string): string =>
  name.replace(/(?<=[a-z])[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);

/** A reason from the controller as a sentence. A file's or a datapoint's name keeps its case. */
export function sentence(error: unknown): string {
  const reason = messageOf(error);
  return `${/^[a-z]+ /.test(reason) ? capitalised(reason) : reason}${/[.?]$/.test(reason) ? '' : '.'}`;
}
