// Ten more sites like those of sites.js. They were kept from the search's first tuning.
import { MONDAY, scenario, twins } from './twins.js';

export const HELD_BACK = [
  {
    name: 'AND and OR without brackets',
    ...twins(`
      DEFAULT $summer = 0
      USER summer : $summer = 1
      USER winter : $summer = 0
      USER boost : $boost = 1, WAIT 1h, $boost = 0
      < WHILE $summer = 0 AND $boost = 1 OR IO k.room < 18 : IO k.heat = 1 ELSE IO k.heat = 0
      > WHILE $summer = 0 AND ($boost = 1 OR IO k.room < 18) : IO k.heat = 1 ELSE IO k.heat = 0
      WHILE $summer = 1 : IO k.chiller = 1 ELSE IO k.chiller = 0
      NEVER IO k.heat = 1 AND IO k.chiller = 1
    `),
    witness: scenario(MONDAY, 'event USER summer', 'event IO k.room = 17'),
  },
  {
    name: 'a guard on a variable that was never set',
    ...twins(`
      > DEFAULT $bypass = 0
      USER bypass : $bypass = 1, WAIT 5m, $bypass = 0
      USER fill : IO k.inlet = 1
      USER stop : IO k.inlet = 0
      WHILE IO k.level > 90 AND $bypass = 0 : LOCK k.inlet = 0
      NEVER IO k.level > 95 AND IO k.inlet = 1 AND NOT $bypass = 1
    `),
    witness: scenario(MONDAY, 'event USER fill', 'event IO k.level = 96'),
  },
  {
    name: 'two outputs that FLIP out of step',
    ...twins(`
      USER start : $mode = heat, IO k.cool = 0, IO k.heat = 1
      USER stop : $mode = idle, IO k.cool = 0, IO k.heat = 0
      IO k.window = 1 FOR 2m : IO k.cool = 0, IO k.heat = 0
      < USER swap AND $mode != idle : IO k.heat k.cool = FLIP
      > USER swap AND $mode = heat : $mode = cool, IO k.heat = 0, IO k.cool = 1
      > USER swap AND $mode = cool : $mode = heat, IO k.cool = 0, IO k.heat = 1
      NEVER IO k.heat = 1 AND IO k.cool = 1
    `),
    witness: scenario(MONDAY, 'event USER start', 'event IO k.window = 1', 'wait 2m', 'event USER swap'),
  },
  {
    name: 'a boost added after the clamp',
    ...twins(`
      DEFAULT $wish = 35
      DEFAULT $boost = 0
      USER flow : $wish = CALC(clamp($VALUE$, 20, 45))
      USER boost : $boost = 8, WAIT 30m, $boost = 0
      < LET $target = $wish + $boost
      > LET $target = min($wish + $boost, 50)
      WHILE $target > 0 : IO k.flow = $target
      NEVER IO k.flow > 50
    `),
    witness: scenario(MONDAY, 'event USER flow = 45', 'event USER boost'),
  },
  {
    name: 'a mean that hides one hot corner',
    ...twins(`
      LET $mean = avg(IO k.north, IO k.south)
      WHILE $mean < 20 UNTIL $mean > 22 OR STALE k.north OR STALE k.south : IO k.heat = 1 ELSE IO k.heat = 0
      < WHILE $mean > 28 : LOCK k.heat = 0
      > WHILE IO k.south > 28 : LOCK k.heat = 0
      NEVER IO k.south > 30 AND IO k.heat = 1
    `),
    witness: scenario(MONDAY, 'event IO k.north = 5', 'event IO k.south = 31'),
  },
  {
    name: 'quiet hours that end at midnight',
    ...twins(`
      USER music : IO k.speakers = 1
      USER quiet : IO k.speakers = 0
      < WHILE TIME >= 2200 : LOCK k.speakers = 0
      > WHILE TIME >= 2200 OR TIME < 0600 : LOCK k.speakers = 0
      NEVER IO k.speakers = 1 AND TIME >= 0100 AND TIME < 0500
    `),
    witness: scenario('2026-01-12 02:00', 'event USER music'),
  },
  {
    name: 'one UNLOCK that ends two locks',
    ...twins(`
      < USER cleaner_in : $cleaner = 1, LOCK k.hoist = 0
      < USER cleaner_out AND $cleaner = 1 : $cleaner = 0, UNLOCK k.hoist
      < USER fitter_in : $fitter = 1, LOCK k.hoist = 0
      < USER fitter_out AND $fitter = 1 : $fitter = 0, UNLOCK k.hoist
      > USER cleaner_in : $cleaner = 1
      > USER cleaner_out : $cleaner = 0
      > USER fitter_in : $fitter = 1
      > USER fitter_out : $fitter = 0
      > WHILE $cleaner = 1 OR $fitter = 1 : LOCK k.hoist = 0
      USER lift : IO k.hoist = 1, WAIT 20, IO k.hoist = 0
      NEVER ($cleaner = 1 OR $fitter = 1) AND IO k.hoist = 1
    `),
    witness: scenario(
      MONDAY,
      'event USER cleaner_in',
      'event USER fitter_in',
      'event USER cleaner_out',
      'event USER lift',
    ),
  },
  {
    name: 'a gas lock that acknowledging lifts',
    ...twins(`
      WHILE IO k.gas > 20 FOR 30s UNTIL IO k.gas < 5 : ALARM gas "Gas in the kitchen" CRITICAL
      < WHILE UNACKNOWLEDGED gas : LOCK k.valve = 0
      > WHILE UNACKNOWLEDGED gas OR ALARM gas = ON : LOCK k.valve = 0
      USER silence AND IO k.key = 1 : ACKNOWLEDGE gas
      USER cook AND IO k.hood = 1 : IO k.valve = 1
      IO k.hood = 0 : IO k.valve = 0
      NEVER ALARM gas = ON AND IO k.valve = 1
    `),
    witness: scenario(
      MONDAY,
      'event IO k.gas = 30',
      'wait 30s',
      'event IO k.key = 1, IO k.hood = 1',
      'event USER silence',
      'event USER cook',
    ),
  },
  {
    name: 'a limit that starts anew with each stage',
    ...twins(`
      DEFAULT $stage = 0
      USER low : $stage = 1
      USER high : $stage = 2
      USER stop : $stage = 0
      < $stage = 1 FOR 1h OR $stage = 2 FOR 1h : $stage = 0
      > $stage > 0 FOR 1h : $stage = 0
      WHILE $stage > 0 : IO k.radiant = $stage ELSE IO k.radiant = 0
      NEVER $stage > 0 FOR 150m
    `),
    witness: scenario(
      MONDAY,
      'event USER low',
      'wait 55m',
      'event USER high',
      'wait 55m',
      'event USER low',
      'wait 55m',
    ),
  },
  {
    name: 'a window on the sun that winter pushes into the day',
    settings: 'location: { latitude: 48.21, longitude: 16.37 }\n',
    schedules: '- { group: dawn, kind: daily, start: sunrise, end: sunrise+30 }\n',
    ...twins(`
      USER enable : $enabled = 1
      USER disable : $enabled = 0
      < WHILE $enabled = 1 AND TIMER dawn = ON : IO k.mower = 1 ELSE IO k.mower = 0
      > WHILE $enabled = 1 AND TIMER dawn = ON AND TIME < 0800 : IO k.mower = 1 ELSE IO k.mower = 0
      NEVER IO k.mower = 1 AND TIME >= 0800
    `),
    witness: scenario('2026-12-21 08:01', 'event USER enable'),
  },
];
