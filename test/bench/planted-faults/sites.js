// Small sites with one planted fault each, and their mended twins. They were written without sight of the search.
// `settings` ends a site.yaml in Europe/Vienna with one dummy server, `k`. `witness` breaks only the faulty twin.

import { MONDAY, scenario, twins } from './twins.js';

const AWAY = 'event IO k.connection = offline';
const BACK = 'event IO k.connection = online';

export const SITES = [
  {
    name: 'a wait dropped by a power cut',
    ...twins(`
      < USER water AND NOT IO k.valve = 1 : IO k.valve = 1, WAIT 10m WITHIN 60, IO k.valve = 0
      > USER water AND NOT IO k.valve = 1 : IO k.valve = 1, WAIT 10m, IO k.valve = 0
      USER stop : IO k.valve = 0
      NEVER IO k.valve = 1 FOR 30m
    `),
    witness: scenario(MONDAY, 'event USER water', 'crash 31m'),
  },
  {
    name: 'two presses in quick succession',
    ...twins(`
      < USER up : IO k.lower = 0, WAIT 1, IO k.raise = 1
      < USER down : IO k.raise = 0, WAIT 1, IO k.lower = 1
      > USER up : IO k.lower = 0, WAIT 1, IO k.lower = 0, IO k.raise = 1
      > USER down : IO k.raise = 0, WAIT 1, IO k.raise = 0, IO k.lower = 1
      USER stop : IO k.raise = 0, IO k.lower = 0
      NEVER IO k.raise = 1 AND IO k.lower = 1
    `),
    witness: scenario(MONDAY, 'event USER up', 'event USER down', 'wait 1s'),
  },
  {
    name: 'a reading that jumps a band',
    ...twins(`
      IO k.water < 50 : IO k.heater = 1
      < IO k.water > 60 AND IO k.water < 80 : IO k.heater = 0
      > IO k.water > 60 : IO k.heater = 0
      IO k.water >= 80 : ALARM hot "The cylinder is too hot"
      NEVER IO k.water > 85 AND IO k.heater = 1
    `),
    witness: scenario(MONDAY, 'event IO k.water = 40', 'event IO k.water = 90'),
  },
  {
    name: 'a wind lock that ends before the storm',
    ...twins(`
      < IO k.wind > 50 : LOCK k.awning = 0 FOR 30m
      > WHILE IO k.wind > 50 UNTIL IO k.wind < 30 FOR 30m : LOCK k.awning = 0
      USER shade : IO k.awning = 1
      USER retract : IO k.awning = 0
      NEVER IO k.wind > 50 AND IO k.awning = 1
    `),
    witness: scenario(MONDAY, 'event IO k.wind = 60', 'wait 30m', 'event USER shade'),
  },
  {
    name: 'a holiday over a clock change',
    schedules: '- { group: holiday, kind: period, from: 2026-10-24, to: 2026-11-01 }\n',
    ...twins(`
      WHILE IO k.tank < 50 UNTIL IO k.tank > 60 OR STALE k.tank : IO k.boiler = 1 ELSE IO k.boiler = 0
      < TIMER holiday = ON : LOCK k.boiler = 0 FOR 9d
      > WHILE TIMER holiday = ON : LOCK k.boiler = 0
      NEVER TIMER holiday = ON AND IO k.boiler = 1
    `),
    witness: scenario('2026-10-23 12:00', 'event IO k.tank = 40', 'until 2026-11-01 23:00'),
  },
  {
    name: 'a car park that counts one too many',
    ...twins(`
      DEFAULT $cars = 0
      < USER enter AND $cars <= 4 : $cars + 1, IO k.barrier = 1, WAIT 10, IO k.barrier = 0
      > USER enter AND $cars < 4 : $cars + 1, IO k.barrier = 1, WAIT 10, IO k.barrier = 0
      USER leave AND $cars > 0 : $cars - 1
      WHILE $cars >= 4 : IO k.full = 1 ELSE IO k.full = 0
      NEVER $cars > 4
    `),
    witness: scenario(MONDAY, ...Array(5).fill('event USER enter')),
  },
  {
    name: 'a pump that runs on with a dead sensor',
    settings: 'points:\n  k.level: { maxAgeMinutes: 15 }\n',
    ...twins(`
      < WHILE IO k.level < 30 UNTIL IO k.level > 90 : IO k.pump = 1 ELSE IO k.pump = 0
      > WHILE IO k.level < 30 UNTIL IO k.level > 90 OR STALE k.level : IO k.pump = 1 ELSE IO k.pump = 0
      WHILE STALE k.level FOR 5m : ALARM level "The level sensor is silent"
      NEVER (STALE k.level AND IO k.pump = 1) FOR 10m
    `),
    witness: scenario(MONDAY, 'event IO k.level = 20', 'wait 26m'),
  },
  {
    name: 'the wrong pump restarted when a server is back',
    ...twins(`
      USER main AND NOT $duty = spare : $duty = main, IO k.main = 1
      USER spare AND NOT $duty = main : $duty = spare, IO k.spare = 1
      USER stop : $duty = none, IO k.main = 0, IO k.spare = 0
      IO k.connection = offline FOR 2m : $lost = 1
      < IO k.connection = online AND $lost = 1 AND $duty != none : $lost = 0, IO k.main = 1
      > IO k.connection = online AND $lost = 1 AND $duty = main : $lost = 0, IO k.main = 1
      > IO k.connection = online AND $lost = 1 AND $duty = spare : $lost = 0, IO k.spare = 1
      NEVER IO k.main = 1 AND IO k.spare = 1
    `),
    witness: scenario(MONDAY, 'event USER spare', AWAY, 'wait 2m', BACK),
  },
  {
    name: 'a service switch that INIT forgets',
    ...twins(`
      < INIT : $service = 0
      > DEFAULT $service = 0
      USER service : $service = 1, IO k.fan = 0, IO k.hatch = 1
      USER done : $service = 0, IO k.hatch = 0
      USER air AND $service = 0 : IO k.fan = 1
      NEVER IO k.hatch = 1 AND IO k.fan = 1
    `),
    witness: scenario(MONDAY, 'event USER service', 'crash 1s', 'event USER air'),
  },
  {
    name: 'a threshold that follows a set point too far',
    ...twins(`
      DEFAULT $set = 22
      USER warmer AND $set < 28 : $set + 2
      USER cooler AND $set > 16 : $set - 2
      < LET $limit = $set + 2
      > LET $limit = min($set + 2, 29)
      WHILE IO k.floor < $set UNTIL IO k.floor > $limit OR STALE k.floor : IO k.heat = 1 ELSE IO k.heat = 0
      NEVER IO k.floor > 29 AND IO k.heat = 1
    `),
    witness: scenario(MONDAY, ...Array(3).fill('event USER warmer'), 'event IO k.floor = 20', 'event IO k.floor = 30'),
  },
  {
    name: 'a standby pump left on when the first recovers',
    ...twins(`
      DEFAULT $run = 0
      USER start AND $run = 0 AND NOT IO k.trip = 1 : $run = 1, IO k.first = 1
      USER stop : $run = 0, IO k.first = 0, IO k.standby = 0
      IO k.trip = 1 FOR 10s AND $run = 1 : IO k.first = 0, IO k.standby = 1
      < USER reset AND IO k.trip = 0 AND $run = 1 : IO k.first = 1
      > USER reset AND IO k.trip = 0 AND $run = 1 : IO k.standby = 0, IO k.first = 1
      NEVER IO k.first = 1 AND IO k.standby = 1
    `),
    witness: scenario(
      MONDAY,
      'event USER start',
      'event IO k.trip = 1',
      'wait 10s',
      'event IO k.trip = 0',
      'event USER reset',
    ),
  },
  {
    name: 'an overrun that a new start does not cancel',
    ...twins(`
      < USER heat : IO k.fan = 1, IO k.coil = 1
      > USER heat : PROGRAMTIMER overrun = CLEAR, IO k.fan = 1, IO k.coil = 1
      USER stop AND IO k.coil = 1 : IO k.coil = 0, PROGRAMTIMER overrun = RESET 3m
      PROGRAMTIMER overrun : IO k.fan = 0
      NEVER IO k.coil = 1 AND IO k.fan = 0
    `),
    witness: scenario(MONDAY, 'event USER heat', 'event USER stop', 'event USER heat', 'wait 3m'),
  },
  {
    name: 'a time limit that each press extends',
    ...twins(`
      < USER sauna : IO k.stove = 1, PROGRAMTIMER sauna = RESET 3h
      > USER sauna AND NOT IO k.stove = 1 : IO k.stove = 1, PROGRAMTIMER sauna = RESET 3h
      PROGRAMTIMER sauna OR USER stop : IO k.stove = 0
      NEVER IO k.stove = 1 FOR 4h
    `),
    witness: scenario(MONDAY, 'event USER sauna', 'wait 2h', 'event USER sauna', 'wait 2h'),
  },
  {
    name: 'a rain lock above the smoke lock',
    ...twins(`
      < WHILE IO k.rain = 1 : LOCK k.skylight = 0
      WHILE IO k.smoke = 1 : LOCK k.skylight = 1
      > WHILE IO k.rain = 1 : LOCK k.skylight = 0
      WHILE IO k.co2 > 1000 UNTIL IO k.co2 < 700 : IO k.skylight = 1 ELSE IO k.skylight = 0
      NEVER IO k.smoke = 1 AND IO k.skylight = 0
    `),
    witness: scenario(MONDAY, 'event IO k.rain = 1', 'event IO k.smoke = 1'),
  },
  {
    name: 'a switching time missed in a power cut',
    ...twins(`
      < TIME = 0800 : IO k.fountain = 1
      < TIME = 2000 : IO k.fountain = 0
      > WHILE TIME >= 0800 AND TIME < 2000 : IO k.fountain = 1 ELSE IO k.fountain = 0
      WHILE IO k.outside < 2 UNTIL IO k.outside > 5 : LOCK k.fountain = 0
      NEVER IO k.fountain = 1 AND TIME >= 2200
    `),
    witness: scenario('2026-01-12 07:59', 'wait 1m', 'crash 14h'),
  },
  {
    name: 'a closure that one schedule ends a day early',
    schedules: twins(`
      - { group: closed, kind: period, from: 2026-08-03, to: 2026-08-14 }
      < - { group: office, kind: period, mode: off, from: 2026-08-03, to: 2026-08-13 }
      > - { group: office, kind: period, mode: off, from: 2026-08-03, to: 2026-08-14 }
      - { group: office, kind: daily, days: mon-fri, start: '07:30', end: '17:00' }
    `),
    ...twins(`
      USER door AND TIMER office = ON : IO k.unlocked = 1
      TIMER office = OFF OR USER lock : IO k.unlocked = 0
      WHILE TIMER closed = ON : IO k.armed = 1 ELSE IO k.armed = 0
      TIMER closed = ON : IO k.unlocked = 0
      NEVER IO k.armed = 1 AND IO k.unlocked = 1
    `),
    witness: scenario('2026-08-14 09:00', 'event USER door'),
  },
  {
    name: 'a burner that tries once more after its lockout',
    ...twins(`
      DEFAULT $failures = 0
      DEFAULT $firing = 0
      < USER ignite AND $firing = 0 AND $failures <= 3 : $firing = 1, PROGRAMTIMER prove = RESET 5
      > USER ignite AND $firing = 0 AND $failures < 3 : $firing = 1, PROGRAMTIMER prove = RESET 5
      PROGRAMTIMER prove AND NOT IO k.flame = 1 : $firing = 0, $failures + 1
      USER stop : $firing = 0, PROGRAMTIMER prove = CLEAR
      USER reset : $failures = 0
      WHILE $firing = 1 : IO k.gas = 1 ELSE IO k.gas = 0
      WHILE $failures >= 3 : ALARM lockout "The burner has failed three times"
      NEVER ALARM lockout = ON AND IO k.gas = 1
    `),
    witness: scenario(MONDAY, ...Array(3).fill(['event USER ignite', 'wait 5s']).flat(), 'event USER ignite'),
  },
  {
    name: 'an airlock freed by the wait of a cancelled passage',
    ...twins(`
      DEFAULT $busy = 0
      < USER outer AND $busy = 0 : $busy = 1, IO k.outer = 1, WAIT 8, IO k.outer = 0, $busy = 0
      < USER inner AND $busy = 0 : $busy = 1, IO k.inner = 1, WAIT 8, IO k.inner = 0, $busy = 0
      < USER cancel : IO k.outer = 0, IO k.inner = 0, $busy = 0
      > USER outer AND $busy = 0 : $busy = 1, IO k.outer = 1, PROGRAMTIMER passage = RESET 8
      > USER inner AND $busy = 0 : $busy = 1, IO k.inner = 1, PROGRAMTIMER passage = RESET 8
      > USER cancel OR PROGRAMTIMER passage : IO k.outer = 0, IO k.inner = 0, $busy = 0
      NEVER IO k.outer = 1 AND IO k.inner = 1
    `),
    witness: scenario(
      MONDAY,
      'event USER outer',
      'event USER cancel',
      'wait 4s',
      'event USER inner',
      'wait 4s',
      'event USER outer',
    ),
  },
  {
    name: 'two pumps that swap duty while one runs',
    schedules: "- { group: swap, kind: trigger, days: monday, start: '03:00' }\n",
    ...twins(`
      DEFAULT $lead = 1
      DEFAULT $running = 0
      TIMER swap = ON : $lead = CALC(3 - $lead)
      USER run AND $running = 0 AND $lead = 1 : $running = 1, IO k.pump1 = 1
      USER run AND $running = 0 AND $lead = 2 : $running = 1, IO k.pump2 = 1
      < USER stop AND $lead = 1 : $running = 0, IO k.pump1 = 0
      < USER stop AND $lead = 2 : $running = 0, IO k.pump2 = 0
      > USER stop : $running = 0, IO k.pump1 = 0, IO k.pump2 = 0
      NEVER IO k.pump1 = 1 AND IO k.pump2 = 1
    `),
    witness: scenario(MONDAY, 'event USER run', 'wait 7d', 'event USER stop', 'event USER run'),
  },
  {
    name: 'frost protection that a later override beats',
    ...twins(`
      WHILE IO k.co2 > 1000 UNTIL IO k.co2 < 700 : IO k.damper = 100 ELSE IO k.damper = 20
      USER air : OVERRIDE k.damper = 100 FOR 15m
      < WHILE IO k.coil < 5 UNTIL IO k.coil > 10 : OVERRIDE k.damper = 0
      > WHILE IO k.coil < 5 UNTIL IO k.coil > 10 : LOCK k.damper = 0
      NEVER IO k.coil < 3 AND IO k.damper > 0
    `),
    witness: scenario(MONDAY, 'event IO k.coil = 2', 'event USER air'),
  },
  {
    name: 'a sprinkler that starts late after a power cut',
    ...twins(`
      < TIME = 0400 : IO k.well = 1, PROGRAMTIMER primed = SET 10m
      > TIME = 0400 : IO k.well = 1, PROGRAMTIMER primed = SET 10m WITHIN 5m
      TIME = 0400 : PROGRAMTIMER well = SET 1h
      PROGRAMTIMER primed : IO k.sprinkler = 1, WAIT 30m, IO k.sprinkler = 0
      PROGRAMTIMER well : IO k.well = 0
      NEVER IO k.sprinkler = 1 AND TIME >= 0800 AND TIME < 1800
    `),
    witness: scenario('2026-06-08 03:59', 'wait 2m', 'crash 5h'),
  },
  {
    name: 'a load that is given back twice',
    ...twins(`
      DEFAULT $load = 0
      USER charge AND NOT $car = 1 AND $load <= 5 : $car = 1, $load + 11, IO k.charger = 1
      USER unplug AND $car = 1 : $car = 0, $load - 11, IO k.charger = 0
      USER fire AND NOT $kiln = 1 AND $load <= 7 : $kiln = 1, $load + 9, IO k.kiln = 1, PROGRAMTIMER kiln = RESET 2h
      USER abort AND $kiln = 1 : $kiln = 0, $load - 9, IO k.kiln = 0
      < PROGRAMTIMER kiln : $kiln = 0, $load - 9, IO k.kiln = 0
      > PROGRAMTIMER kiln AND $kiln = 1 : $kiln = 0, $load - 9, IO k.kiln = 0
      NEVER IO k.charger = 1 AND IO k.kiln = 1
    `),
    witness: scenario(MONDAY, 'event USER fire', 'event USER abort', 'wait 2h', 'event USER charge', 'event USER fire'),
  },
  {
    name: 'a backwash whose last step is lost in a power cut',
    ...twins(`
      DEFAULT $step = 0
      USER backwash AND $step = 0 AND IO k.key = 1 : $step = 1, IO k.chlorine = 0
      USER next AND $step = 1 : $step = 2, IO k.drain = 1
      < USER next AND $step = 2 : $step = 3, PROGRAMTIMER rinse = SET 2m WITHIN 30
      > USER next AND $step = 2 : $step = 3, PROGRAMTIMER rinse = SET 2m
      PROGRAMTIMER rinse : IO k.drain = 0
      USER done AND $step = 3 FOR 3m : $step = 0
      USER dose AND $step = 0 : IO k.chlorine = 1, WAIT 1m, IO k.chlorine = 0
      NEVER IO k.drain = 1 AND IO k.chlorine = 1
    `),
    witness: scenario(
      MONDAY,
      'event IO k.key = 1',
      'event USER backwash',
      'event USER next',
      'event USER next',
      'crash 4m',
      'event USER done',
      'event USER dose',
    ),
  },
  {
    name: 'a hushed siren that returns after disarming',
    ...twins(`
      DEFAULT $state = idle
      USER arm AND $state = idle : $state = leaving, PROGRAMTIMER leave = RESET 30
      PROGRAMTIMER leave AND $state = leaving : $state = armed
      IO k.door AND IO k.door = 1 AND $state = armed : $state = entering, PROGRAMTIMER enter = RESET 20
      PROGRAMTIMER enter AND $state = entering : $state = tripped, IO k.siren = 1
      USER hush AND $state = tripped : IO k.siren = 0, PROGRAMTIMER hush = RESET 1m
      < PROGRAMTIMER hush : IO k.siren = 1
      > PROGRAMTIMER hush AND $state = tripped : IO k.siren = 1
      USER disarm : $state = idle, IO k.siren = 0
      NEVER $state = idle AND IO k.siren = 1
    `),
    witness: scenario(
      MONDAY,
      'event USER arm',
      'wait 30s',
      'event IO k.door = 1',
      'wait 20s',
      'event USER hush',
      'event USER disarm',
      'wait 1m',
    ),
  },
];
