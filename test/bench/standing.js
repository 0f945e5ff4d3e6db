// What an input and a load cost the core with 100 WHILE rules, alarms and held datapoints, and with 10,000 of each.
import { MemoryStore } from '../../dist/actors/memory-store.js';
import { Supervisor } from '../../dist/actors/supervisor.js';
import { loadSite } from '../../dist/api/controller/load-site.js';
import { DUMMY_SITE, median, scratchSite } from './scratch-site.js';

const SIZES = [100, 10_000];
const ROUNDS = 5;
const INPUTS = 4000;
const AT = Date.UTC(2026, 5, 1);

const rulesFor = (rooms, limit = 12) => `DEFAULT $speed = 2
WHILE NOT $off = 1 : IO small.pump = 1
EACH n IN 1..${rooms}
  LET $wind{n} = IO k.wind{n} / 2
  WHILE $wind{n} > ${limit} UNTIL $wind{n} < 8 OR $wind{n} < 9 FOR 15m :
    LOCK k.blind{n} = up, ALARM wind{n} "Wind", IO k.fan{n} = $speed
  ELSE IO k.blind{n} = down
END`;

const wind = (room, value) => ({ type: 'report', point: `k.wind${room}`, value: String(value) });
const aligned = (server, readings = []) => ({ type: 'link', server, status: 'aligned', readings });
const order = (room, minutes) => ({
  type: 'message',
  to: 'alarmOrder',
  message: { name: `wind${room}`, action: 'shelve', minutes },
});

/** Each is a pair of inputs that leaves its room as it was. */
const KINDS = {
  'a reading that changes no state': (room) => [wind(room, 31), wind(room, 30)],
  'one that starts or ends a FOR': (room) => [wind(room, 17), wind(room, 30)],
  'one that switches rule, lock and alarm': (room) => [wind(room, 0), wind(room, 30)],
  'a write that a lock holds back': (room) =>
    [1, 2].map((value) => ({ type: 'actions', text: `IO k.blind${room} = ${value}` })),
  'shelving an alarm, or ending that': (room) => [order(room, 60), order(room, 0)],
  'another server going or coming': () =>
    ['offline', 'online'].map((value) => ({ type: 'report', point: 'small.connection', value })),
};

async function cpuMs(work) {
  const before = process.cpuUsage();
  await work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

class Building {
  store = new MemoryStore();
  room = 0;

  constructor(rooms) {
    this.rooms = rooms;
  }

  async compile(limit) {
    const folder = scratchSite({
      'site.yaml': `${DUMMY_SITE}  small: { type: dummy }\n`,
      'events.txt': rulesFor(this.rooms, limit),
    });
    this.site = (await loadSite(folder)).site;
  }

  /** Its commands are confirmed at once, and its changed rows are taken as for a commit. */
  handle(input) {
    const { commands } = this.core.handle(input, AT);
    if (commands.length > 0) this.core.handle({ type: 'settled', done: commands.map(({ id }) => id) }, AT);
    this.store.apply(this.core.takeChanges());
  }

  start() {
    this.core = new Supervisor(this.store.load(), this.site);
    this.handle({ type: 'start', site: this.site });
    const readings = Array.from({ length: this.rooms }, (_, index) => [`wind${index + 1}`, '30']);
    for (const input of [aligned('small'), aligned('k', readings)]) this.handle(input);
  }

  /** The inputs go round the first so many rooms. */
  run(pairFor, rooms) {
    for (let count = 0; count < INPUTS; count += 2)
      for (const input of pairFor((this.room++ % rooms) + 1)) this.handle(input);
  }

  check() {
    const counts = [this.core.alarms().length, this.core.heldPoints().length];
    if (counts.some((count) => count !== this.rooms))
      throw new Error(`${this.rooms} rooms have ${counts} alarms and holds`);
  }
}

const buildings = SIZES.map((rooms) => new Building(rooms));
const LOADS = {
  'reading, compiling and checking the site': (building) => building.compile(),
  'a first start, in which every rule acts': (building) => building.start(),
  'a restart from the stored rows': (building) => building.start(),
  'a reload with no change': (building) => building.handle({ type: 'reload', site: building.site }),
  'compiling and loading an edit of every rule': async (building) => {
    await building.compile(13);
    building.handle({ type: 'reload', site: building.site });
  },
};

console.log(`Processor time with ${SIZES.join(' and ')} rooms`);
for (const [name, load] of Object.entries(LOADS)) {
  const times = [];
  for (const building of buildings) times.push(await cpuMs(() => load(building)));
  console.log(`${name}: ${times.map((ms) => `${ms.toFixed(0)} ms`).join(', ')}`);
}
const [small, large] = buildings;
// The last shows what the processor's caches add, when no room is used twice in a row.
const RUNS = [
  [small, small.rooms],
  [large, small.rooms],
  [large, large.rooms],
];
console.log(`An input, for ${RUNS.map(([{ rooms }, used]) => `${used} rooms of ${rooms}`).join(', ')}`);
for (const [name, pairFor] of Object.entries(KINDS)) {
  const rounds = RUNS.map(() => []);
  // They take turns, so that a slow spell of the machine meets all. The first round warms the compiler up.
  for (let round = 0; round <= ROUNDS; round++)
    for (const [index, [building, used]] of RUNS.entries())
      rounds[index].push(await cpuMs(() => building.run(pairFor, used)));
  const costs = rounds.map((times) => (median(times.slice(1)) * 1000) / INPUTS);
  const ratios = costs.slice(1).map((cost) => (cost / costs[0]).toFixed(2));
  console.log(`${name}: ${costs.map((cost) => `${cost.toFixed(1)} µs`).join(', ')}; ${ratios.join(' and ')} times`);
  for (const building of buildings) building.check();
}
