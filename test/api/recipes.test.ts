import { expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { check } from '../../api/index.js';
import { deviceOn, runMqttSite, startAedes } from '../support/brokers.js';
import { blocksOf, sectionsOf } from '../support/manual.js';
import { modbusServer } from '../support/modbus-peers.js';
import { rehearse } from '../support/rehearsal.js';
import { DUMMY_SITE, makeSite } from '../support/sites.js';

const RECIPES = sectionsOf('recipes.md');

/** The site that a recipe's blocks make. `servers` changes the settings of its I/O servers. */
function filesOf(title: string, servers: Record<string, object> = {}) {
  const blocks = blocksOf(RECIPES.get(title)!);
  const isSchedule = (text: string) => text.startsWith('# schedules.yaml');
  const yaml = blocks.filter(({ language }) => language === 'yaml').map(({ text }) => text);
  const [base, own] = [parse(DUMMY_SITE), parse(yaml.find((text) => !isSchedule(text)) ?? '{}')];
  const ioServers = { ...base.ioServers, ...own.ioServers };
  for (const [name, changes] of Object.entries(servers)) Object.assign(ioServers[name], changes);
  return {
    'site.yaml': stringify({ ...base, ...own, ioServers }),
    'schedules.yaml': yaml.find(isSchedule) ?? '[]',
    'events.txt': blocks.find(({ language }) => language === '')!.text,
  };
}

/**
 * A step of a scenario, from a Monday at 10:00, and after `=>` all that it writes. `edit A B` reloads the recipe with B in place of A.
 * A step with no `=>` must write nothing.
 */
const STORIES: Record<string, string[]> = {
  Thermostat: [
    `event IO k.room = 18 => heater=1
     event IO k.room = 21.2
     crash 10m
     edit 0.3 0.4
     event IO k.room = 21.5 => heater=0
     event USER setpoint = 90 => heater=1
     event USER setpoint = warm
     reload
     expect that $set = 25
     wait 36m => heater=0
     expect that ALARM room = ON
     event IO k.room = 26 => heater=0
     expect that ALARM room = OFF`,
    `wait 36m => heater=0
     event IO k.room = 15 => heater=1`,
    `event IO k.room = 23 => heater=0
     event USER k.heater = 1 => heater=1
     wait 29m
     event IO k.room = 24
     wait 29m
     event IO k.room = 25
     wait 2m => heater=0`,
  ],
  'Staircase light with a manual override': [
    `event IO k.motion = 1 => stairs=1
     wait 10m
     event IO k.motion = 0
     wait 119s
     wait 1s => stairs=0
     event IO k.button = 1 => stairs=1
     event IO k.button = 0
     crash 29m
     wait 1m => stairs=0
     event IO k.button = 1 => stairs=1
     event IO k.button = 0
     event IO k.button = 1 => stairs=0
     event STALE k.motion => stairs=1
     wait 1h
     event IO k.motion = 0
     wait 2m => stairs=0`,
  ],
  'Wind lock': [
    `start => awning=up
     event IO k.wind = 3, IO k.sun = 60000
     calm 14
     calm 1 => awning=down
     event IO k.wind = 13 => awning=up
     event USER k.awning = down
     edit 12 14
     calm 10
     crash 1h
     calm 14
     calm 1 => awning=down
     wait 6m => awning=up
     wait 1h
     expect that ALARM wind = ON AND LOCK k.awning = ON`,
  ],
  Irrigation: [
    `start => valve.lawn=0 valve.beds=0
     until 2026-06-04 05:10 => valve.lawn=1
     crash 15m => valve.lawn=0 valve.beds=1
     event IO k.rain = 1 => valve.beds=0
     until 2026-06-08 06:00
     event STALE k.rain
     until 2026-06-11 06:00 => valve.lawn=1 valve.lawn=0 valve.beds=1 valve.beds=0
     event USER k.valve.lawn = 1 => valve.lawn=1
     wait 20m => valve.lawn=0`,
  ],
  'Load shedding': [
    `start => charger=1 boiler=1
     event IO k.power = 10000
     wait 10s => charger=0
     event IO k.power = 9500
     wait 30s => boiler=0
     event USER k.charger = 1
     crash 1m
     event IO k.power = 4000
     wait 90s
     event IO k.power = 4100
     wait 30s => boiler=1
     event IO k.power = 6100
     wait 90s
     wait 10m => boiler=0
     expect that ALARM meter = ON AND LOCK k.charger = ON`,
  ],
  'Pump rotation': [
    `event IO k.demand = 1, IO k.fault.1 = 0, IO k.fault.2 = 0 => pump.1=0 pump.2=0
     wait 5s => pump.1=1
     until 2026-06-02 10:00 => pump.1=0
     wait 5s => pump.2=1
     crash 1h
     reload
     event IO k.fault.2 = 1 => pump.2=0
     wait 1m => pump.1=1
     expect that ALARM pump2 = ON
     event STALE k.fault.1 => pump.1=0
     event IO k.fault.2 = 0
     event STALE k.demand
     wait 5s => pump.2=1
     event IO k.fault.1 = 0
     until 2026-06-09 10:01 => pump.2=0 pump.1=1
     edit "k.demand = 1" "k.demand = 1 AND NOT STALE k.demand" => pump.1=0`,
  ],
  'Leak shut-off': [
    `event IO k.floor = 0, IO k.litres = 100
     event IO k.floor = 1 => mains=0
     expect that ALARM water = ON
     event USER reopen
     event USER k.mains = 1
     event IO k.floor = 0
     event USER reopen => mains=1
     event LEAK mains = ON => mains=0
     event LEAK mains = OFF
     crash 1h`,
    `event IO k.floor = 1 => mains=0
     wait 4h
     crash 1m
     expect that LOCK k.mains = ON AND ALARM floor = ON
     edit "IO k.floor = 1 OR " ""
     event USER reopen => mains=1`,
  ],
  'Heating curve with a cap and a fallback': [
    `start => flow=35
     event IO k.outside = 0 => flow=36
     event IO k.outside = 0.2
     event IO k.outside = -30 => flow=44
     event USER shift = 10 => flow=45
     crash 1m
     event IO k.outside = unavailable => flow=35
     wait 5m
     expect that ALARM outside = ON
     event IO k.outside = 18 => flow=32
     edit "18, 22" "18, 24" => flow=34
     event USER k.flow = 40 => flow=40
     wait 2h => flow=35`,
  ],
  'A Modbus value with a scale factor': [
    `event IO pv.power = 26000, IO pv.factor = -1 => rod=0
     wait 2m => rod=1
     event IO pv.power = 2345, IO pv.factor = 0
     wait 1h
     event IO pv.connection = offline => rod=0
     wait 1h`,
  ],
  'A night range': [
    `start => fan=70
     until 2026-06-01 21:30
     edit 2200 2100 => fan=30
     until 2026-06-02 05:00
     crash 2h => fan=70`,
  ],
  'School bell': [
    `until 2026-06-02 08:00 => bell=1
     wait 5s => bell=0
     until 2026-06-03 07:59
     crash 3m`,
  ],
  'Card reader': [
    `event IO door.card = "0012" => door.strike=1
     wait 3s => door.strike=0
     event IO door.card = "0012" => door.strike=1
     crash 1m => door.strike=0
     event IO door.card = 12
     event IO door.card = 12000
     event IO door.card = ""
     event IO door.card = "0077"
     event USER guest = "0077"
     reload
     event IO door.card = 77
     event IO door.card = "0077" => door.strike=1`,
  ],
};

function scenarioOf(story: string, files: ReturnType<typeof filesOf>) {
  const expected: string[] = [];
  const steps = story.split('\n').map((line, index) => {
    const [step, writes] = line.trim().split(' => ');
    const [verb, ...words] = step.match(/"[^"]*"|\S+/g)!.map((word) => word.replaceAll('"', ''));
    expected.push(...(writes?.split(' ') ?? []), `after line ${index + 1}`);
    const edited = () => makeSite({ ...files, 'events.txt': files['events.txt'].replaceAll(words[0], words[1]) });
    const shorthands: Record<string, () => string> = {
      start: () => '',
      edit: () => `reload ${edited()}`,
      calm: () => 'event IO k.wind = 3\nwait 1m\n'.repeat(Number(words[0])),
    };
    return `${shorthands[verb]?.() ?? step}\ndo LOG "after line ${index + 1}"`;
  });
  return { steps: steps.join('\n'), expected };
}

test.each([...RECIPES.keys()])('%s has nothing to report, and does what the page says', async (title) => {
  const files = filesOf(title);
  expect(await check(makeSite(files))).toEqual([]);
  for (const story of STORIES[title]) {
    const { steps, expected } = scenarioOf(story, files);
    const { lines } = await rehearse('', steps, files);
    expect.soft(lines.map((line) => line.replace(/^(IO (k\.)?|LOG )/, '').replace(' = ', '='))).toEqual(expected);
  }
});

test('a Modbus value never meets an old scale factor', async () => {
  const { port, holding } = await modbusServer();
  const report = (power: number, factor: number) => {
    holding.writeInt16BE(power, 2 * 40_083);
    holding.writeInt16BE(factor, 2 * 40_084);
  };
  report(23_450, -1);
  const files = filesOf('A Modbus value with a scale factor', { pv: { host: '127.0.0.1', port, pollSeconds: 0.05 } });
  const site = await runMqttSite(makeSite({ ...files, 'events/log.txt': '$watts : LOG $watts' }));
  await expect.poll(site.logs).toEqual(['2345']);
  report(4100, 0);
  await expect.poll(site.logs).toEqual(['2345', '4100']);
});

test('the same card opens the door each time that the broker brings it', async () => {
  const { url } = await startAedes();
  const reader = await deviceOn(url, 'door/strike');
  const site = await runMqttSite(makeSite(filesOf('Card reader', { door: { url } })));
  await expect.poll(() => site.state().servers.door.state).toBe('online');
  for (const card of ['12E3', '12E3', '12000', '12']) await reader.say('door/card', card);
  await expect.poll(() => site.state().points['door.card']).toBe('12');
  await site.actions('IO door.strike = end');
  await expect
    .poll(() => reader.heard.filter((message) => message !== 'door/strike 0'))
    .toEqual(['door/strike 1', 'door/strike 1', 'door/strike end']);
});
