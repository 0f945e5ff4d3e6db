// From spawning `castellan run` to its server being online, with 3,000 retained entities on Mosquitto.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { connectAsync } from 'mqtt';
import { readValues } from '../../dist/storage/database/stored-values.js';
import { CLI, median, scratchSite } from './scratch-site.js';

const [DEVICES, ENTITIES_EACH, RUNS] = [500, 6, 3];

async function printed(stream, pattern) {
  for await (const line of createInterface({ input: stream })) if (pattern.test(line)) return void stream.resume();
  assert.fail(`it ended before ${pattern}`);
}

const finder = createServer().listen(0, '127.0.0.1');
await once(finder, 'listening');
const { port } = finder.address();
await once(finder.close(), 'close');
const url = `mqtt://127.0.0.1:${port}`;
const site = scratchSite({
  'site.yaml': `version: 1\ntimezone: UTC\nioServers:\n  z: { type: mqtt, url: '${url}', homeAssistant: { discover: true } }\n`,
  'events.txt': 'IOSTART z : LOG "all there"',
  'mosquitto.conf': `user ${userInfo().username}\nlistener ${port} 127.0.0.1\nallow_anonymous true\n`,
});
const env = { ...process.env, PATH: `${process.env.PATH}:/usr/sbin` };
const broker = spawn('mosquitto', ['-c', join(site, 'mosquitto.conf')], { env });
process.on('exit', () => broker.kill());
await printed(broker.stderr, / running$/);

const client = await connectAsync(url);
const retain = (topic, data) => client.publishAsync(topic, JSON.stringify(data), { qos: 1, retain: true });
for (let n = 0; n < DEVICES; n++) {
  const base = `radio/device ${n}`;
  const shared = {
    state_topic: base,
    availability: ['radio/bridge', `${base}/there`].map((topic) => ({ topic, value_template: '{{ value_json.is }}' })),
    availability_mode: 'all',
    device: { name: `Device ${n}`, identifiers: [`radio_${n}`], model: 'm'.repeat(250) },
  };
  const entities = Array.from({ length: ENTITIES_EACH }, (_, index) =>
    retain(`homeassistant/sensor/d${n}/v${index}/config`, {
      ...shared,
      unit_of_measurement: 'W',
      value_template: `{{ value_json.v[${index}]${index === 0 ? ' | round(1)' : ''} }}`,
    }),
  );
  await Promise.all([...entities, retain(base, { v: [1, 2, 3, 4, 5, 6] }), retain(`${base}/there`, { is: 'online' })]);
}
await client.endAsync();

async function secondsToOnline() {
  const start = performance.now();
  const child = spawn(process.execPath, [CLI, 'run', site, '--port', '0']);
  await Promise.any([child.stdout, child.stderr].map((stream) => printed(stream, /all there/)));
  const seconds = (performance.now() - start) / 1000;
  child.kill();
  await once(child, 'exit');
  assert.equal(readValues(join(site, 'data', 'castellan.db'), ['IO z.d']).size, DEVICES * ENTITIES_EACH);
  return seconds;
}

const [first, later] = [[], []];
for (let run = 0; run < RUNS; run++) {
  rmSync(join(site, 'data'), { recursive: true, force: true });
  first.push(await secondsToOnline());
  later.push(await secondsToOnline());
}
console.log(
  `online after ${median(first).toFixed(2)} s at the first start, ${median(later).toFixed(2)} s at a later one`,
);
broker.kill();
