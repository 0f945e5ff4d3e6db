import { afterAll, beforeAll, expect, test } from 'vitest';
import { setZone } from '../../../api/web/client/lib/format.js';
import { panelsOf } from '../../../api/web/client/views/charts/panels.js';
import { rangeIn, rangeText, shifted, ticksIn, zoomed } from '../../../api/web/client/views/charts/range.js';
import { seriesOf } from '../../../api/web/client/views/charts/series.js';

beforeAll(() => setZone('Europe/Vienna'));
afterAll(() => setZone('UTC'));

const between = (from: string, to: string) => ({ from: Date.parse(from), to: Date.parse(to) });
const ticks = (range, most: number) => ticksIn(range, most).map(({ text }) => text);

test('days and ticks follow the clock of the site when it is set back', () => {
  const longDay = shifted(between('2026-10-24T00:00+02:00', '2026-10-25T00:00+02:00'), 1);
  expect(longDay).toEqual(between('2026-10-25T00:00+02:00', '2026-10-26T00:00+01:00'));
  expect(rangeText(longDay)).toBe('Sun 25 Oct 2026');
  expect(ticks(longDay, 5)).toEqual(['25 Oct', '06:00', '12:00', '18:00', '26 Oct']);
  const night = between('2026-10-25T01:00+02:00', '2026-10-25T03:00+01:00');
  expect(ticks(night, 4)).toEqual(['01:00', '02:00', '02:00', '03:00']);
  expect(ticks(between('2026-02-10', '2027-02-10'), 5)).toEqual(['Apr', 'Jul', 'Oct', '2027']);
});

test('any address and any zoom give a range that can be drawn', () => {
  const now = Date.parse('2026-06-01');
  const daysIn = (query: string) => {
    const { from, to } = rangeIn(new URLSearchParams(query), now);
    return [(from - now) / 86_400_000, (to - now) / 86_400_000];
  };
  for (const query of ['', 'from=soon&to=-1', 'days=0', 'to=1e99']) expect(daysIn(query)).toEqual([-1, 0]);
  expect([daysIn('days=7'), daysIn('days=1e9'), daysIn(`from=${now}&to=5`)]).toEqual([
    [-7, 0],
    [-7320, 0],
    [0, 1],
  ]);
  expect(zoomed({ from: 0, to: 20_000 }, 0.01, 0)).toEqual({ from: 0, to: 10_000 });
});

function series(point, values: string[], gaps = []) {
  const changes = values.map((value, index) => [10 * index, value]);
  const trend = { by: 'change', untilAt: 10 * values.length, before: null, changes, commands: [], gaps };
  return seriesOf({ name: 'k.1', title: '', ...point }, trend, 0, 0);
}

test('a word or a gap breaks a curve, and a value that outlasts a gap keeps its cause', () => {
  const { isCurve, pieces } = series({ unit: '°C', decimals: 1 }, ['-0.01', 'unavailable', '1'], [[22, 25]]);
  expect(isCurve).toBe(true);
  expect(pieces.map(({ from, text, level, changedAt }) => [from, text, level, changedAt])).toEqual([
    [0, '0.0 °C', -0.01, 0],
    [10, 'unavailable', undefined, 10],
    [20, '1.0 °C', 1, 20],
    [22, 'no reading', undefined, undefined],
    [25, '1.0 °C', 1, 20],
  ]);
});

test('each unit has an axis, a set point shares that of its temperature, and states have none', () => {
  const panels = panelsOf([
    series({ unit: 'lx' }, ['0', '50000']),
    series({ unit: '°C' }, ['19', '22']),
    series({ name: '$set' }, ['16', '21']),
    series({ kind: 'valve' }, ['0', '1']),
    series({ name: '$count' }, ['400', '900']),
  ]);
  expect(panels.map((curves) => curves.map(({ unit }) => unit))).toEqual([['lx', '°C', '°C'], ['']]);
});
