// From spawning `castellan run` to its `ready`, after a kill: with 10,000 pending timers and a journal of a million inputs, and
// with as many timers and 10,000 active WHILE rules. `node test/bench/restart.js while` runs the second alone.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { Simulator } from '../../dist/actors/simulation/simulator.js';
import { loadSite } from '../../dist/api/controller/load-site.js';
import { openDataFolder } from '../../dist/storage/database/open.js';
import { SqliteStore } from '../../dist/storage/store/sqlite-store.js';
import { CLI, DUMMY_SITE, lines, median, scratchSite } from './scratch-site.js';

const TIMERS = 10_000;
const CASES = {
  journal: { whileRules: 0, inputs: 1_000_000 },
  while: { whileRules: 10_000, inputs: 10_000 },
};

async function siteWithPast({ whileRules, inputs }) {
  const site = scratchSite({
    'site.yaml': DUMMY_SITE,
    'events.txt': [
      lines(500, (n) => `IO k.t${n} > 28 : PROGRAMTIMER t${n} = SET 86400\nPROGRAMTIMER t${n} : IO k.fan${n} = 0`),
      lines(
        whileRules,
        (n) => `WHILE IO k.room${n} < 20 UNTIL IO k.room${n} > 21 : IO k.valve${n} = 1 ELSE IO k.valve${n} = 0`,
      ),
    ].join('\n'),
  });
  const data = await openDataFolder(join(site, 'data'), { durable: false });
  const simulator = new Simulator({
    deployment: await loadSite(site),
    store: new SqliteStore(data.database),
    startAt: Date.now(),
    onTurn: () => undefined,
  });
  const submit = (count, input) => {
    for (let n = 0; n < count; n++) {
      simulator.runtime.submit(input(n));
      if (n % 1000 === 0) simulator.wait(0);
    }
    simulator.wait(0);
  };
  submit(TIMERS, (n) => ({ type: 'actions', text: `PROGRAMTIMER t${n} = SET 86400` }));
  submit(whileRules, (n) => ({ type: 'report', point: `k.room${n}`, value: '19' }));
  submit(inputs, (n) => ({ type: 'report', point: `k.t${n % 500}`, value: String(n % 23) }));
  simulator.stop();
  data.close();
  return site;
}

async function secondsToRestart(site, { whileRules, inputs }) {
  const startedAt = performance.now();
  const env = { ...process.env, CASTELLAN_TOKEN: 'bench' };
  const child = spawn(process.execPath, [CLI, 'run', site, '--port', '0'], {
    env,
    stdio: ['ignore', 'pipe', 'ignore'],
  });
  const url = String(await once(child.stdout, 'data'))
    .trim()
    .split(' ')[1];
  const seconds = (performance.now() - startedAt) / 1000;
  const state = await (await fetch(`${url}/api/state`, { headers: { authorization: 'Bearer bench' } })).json();
  child.kill('SIGKILL');
  await once(child, 'close');
  assert.equal(state.timers.length, TIMERS);
  assert.equal(
    Object.entries(state.points).filter(([point, value]) => /valve/.test(point) && value === '1').length,
    whileRules,
  );
  assert.ok(state.seq > inputs);
  return seconds;
}

for (const [name, sizes] of Object.entries(CASES)) {
  if (process.argv[2] && process.argv[2] !== name) continue;
  const site = await siteWithPast(sizes);
  const seconds = [];
  while (seconds.length < 5) seconds.push(await secondsToRestart(site, sizes));
  console.log(
    `${TIMERS} timers, ${sizes.whileRules} WHILE rules, ${sizes.inputs} inputs: ready after ${median(seconds).toFixed(2)} s (median of ${seconds.length}; the target is within 2 s)`,
  );
}
