// What the console costs: the size of its first load, the time that one answer takes on a large site, and the Rooms
// view in a slowed Chromium, which must be on PATH.
import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { catalogueOf } from '../../dist/api/controller/point-catalogue.js';
import { comingTimers } from '../../dist/api/console/coming.js';
import { listActors, listValues } from '../../dist/api/console/lists.js';
import { overview } from '../../dist/api/console/overview.js';
import { launch } from '../../dist/api/controller/launch.js';
import { measureRooms } from './console-rooms.js';

const COUNT = 10_000;
const bundle = new URL('../../dist/api/web/bundle/', import.meta.url);

const first = ['index.html', ...readFileSync(new URL('index.html', bundle), 'utf8').match(/assets\/[\w.-]+/g)];
const bytes = first.reduce((sum, name) => sum + statSync(new URL(`${name}.gz`, bundle)).size, 0);
console.log(`first load: ${(bytes / 1000).toFixed(1)} kB in ${first.length} files, compressed`);

const site = mkdtempSync(join(tmpdir(), 'castellan-bench-'));
writeFileSync(join(site, 'site.yaml'), 'version: 1\ntimezone: UTC\n');
const controller = await launch({ site, port: 0, log: () => undefined });
try {
  for (let from = 0; from < COUNT; from += 1000) {
    const actions = Array.from({ length: 1000 }, (_, n) => `PROGRAMTIMER t${from + n} = SET 9999, $v${from + n} = 1`);
    await controller.request({ type: 'actions', text: actions.join(',') });
  }
  const answers = {
    'actors, unfiltered': () => listActors(controller.state, { search: '', limit: 100 }),
    'actors, searched': () => listActors(controller.state, { search: 't99', limit: 100 }),
    'variables, unfiltered': () => listValues(catalogueOf(controller), { search: '', limit: 100 }, () => undefined),
    'overview, within a second of the last': () => overview(controller, 0),
    'timers of the overview, once a second': () => comingTimers(controller.state),
  };
  for (const [name, answer] of Object.entries(answers)) {
    const times = Array.from({ length: 21 }, () => {
      const began = performance.now();
      answer();
      return performance.now() - began;
    });
    console.log(`${name}, among ${COUNT}: ${times.sort((a, b) => a - b)[10].toFixed(1)} ms (median of 21)`);
  }
} finally {
  await controller.stop();
  rmSync(site, { recursive: true });
}

await measureRooms();
