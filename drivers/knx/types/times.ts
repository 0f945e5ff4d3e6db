// Types 10, 11 and 19: the time, the date, and both.
import { DateTime } from 'luxon';
import { twoDigits } from '../../../machines/calendar/dates.js';
import { NO_VALUE, tidy, type DatapointType } from './datapoint-type.js';

/** By their number on the bus, where 0 is no day. */
const DAYS = ['', 'mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'];
const TIME = /^(?:([a-z]{3}) )?(\d\d?):(\d\d)(?::(\d\d))?$/;
const DATE = /^(\d{4})-(\d\d)-(\d\d)$/;

/** The seventh byte of type 19. */
const FLAGS = { fault: 0x80, noWorkingDay: 0x20, noYear: 0x10, noDate: 0x08, noDay: 0x04, noTime: 0x02, summer: 0x01 };

function timeText([first = 0, minute = 0, second = 0]: Iterable<number>): string | undefined {
  const hour = first & 31;
  return hour < 24 && minute < 60 && second < 60 ? [hour, minute, second].map(twoDigits).join(':') : undefined;
}

const dateText = (year: number, month: number, day: number): string | undefined =>
  DateTime.utc(year, month, day).toISODate() ?? undefined;

function parseTime(text: string): number[] | undefined {
  const [, day = '', hour, minute, second = '0'] = TIME.exec(text) ?? [];
  if (!DAYS.includes(day) || !(Number(hour) < 24)) return undefined;
  const bytes = [(DAYS.indexOf(day) << 5) | Number(hour), Number(minute), Number(second)];
  return timeText(bytes) ? bytes : undefined;
}

function parseDate(text: string, firstYear: number, lastYear: number): [number, number, number] | undefined {
  const [, year = 0, month = 0, day = 0] = DATE.exec(text)?.map(Number) ?? [];
  return year >= firstYear && year <= lastYear && dateText(year, month, day) ? [year, month, day] : undefined;
}

export const timeOfDay: DatapointType = {
  size: 3,
  description: 'a time such as 13:05:00 or "tue 13:05:00"',
  info: {},
  encode(value) {
    const bytes = parseTime(tidy(value));
    return bytes && Buffer.from(bytes);
  },
  decode(data) {
    const time = timeText(data);
    return time && `${DAYS[data.readUInt8() >> 5]} ${time}`.trim();
  },
};

export const date: DatapointType = {
  size: 3,
  description: 'a date from 1990-01-01 to 2089-12-31',
  info: {},
  encode(value) {
    const [year, month = 0, day = 0] = parseDate(tidy(value), 1990, 2089) ?? [];
    return year === undefined ? undefined : Buffer.of(day, month, year % 100);
  },
  decode: ([day = 0, month = 0, year = 0]) =>
    year < 100 ? dateText(year + (year < 90 ? 2000 : 1900), month, day) : undefined,
};

export const dateAndTime: DatapointType = {
  size: 8,
  description: 'a date and a time such as "2030-01-31 13:05:00"',
  info: {},
  encode(value) {
    const [, first = '', second = ''] = /^(.{10})[ t](\d.*)$/.exec(tidy(value)) ?? [];
    const [day, time] = [parseDate(first, 1900, 2155), parseTime(second)];
    return day && time && Buffer.of(day[0] - 1900, day[1], day[2], ...time, FLAGS.noWorkingDay | FLAGS.noDay, 0);
  },
  decode(data) {
    const [year = 0, month = 0, day = 0, , , , flags = 0] = data;
    const isEndOfDay = (data.readUIntBE(3, 3) & 0x1fffff) === 24 << 16;
    const parts = [
      ...(flags & (FLAGS.noYear | FLAGS.noDate) ? [] : [dateText(1900 + year, month, day)]),
      ...(flags & FLAGS.noTime ? [] : [isEndOfDay ? '24:00:00' : timeText(data.subarray(3))]),
    ];
    if (flags & FLAGS.fault || parts.length === 0) return NO_VALUE;
    return parts.includes(undefined) ? undefined : parts.join(' ');
  },
};

/** A moment in the three types, with its weekday and summer time. A type is missing if it cannot hold the year. */
export function clockData(now: DateTime): Record<'time' | 'date' | 'dateTime', Buffer | undefined> {
  const time = Buffer.of((now.weekday << 5) | now.hour, now.minute, now.second);
  const day = now.toISODate() ?? '';
  const flags = FLAGS.noWorkingDay | (now.isInDST ? FLAGS.summer : 0);
  const dateTime = parseDate(day, 1900, 2155) && Buffer.of(now.year - 1900, now.month, now.day, ...time, flags, 0);
  return { time, date: date.encode(day), dateTime };
}
