import { expect, test } from 'vitest';
import { VirtualClock } from '../../../actors/runtime/virtual-clock.js';
import { entityId } from '../../../drivers/mqtt/publishing/discovery-config.js';
import { PublishedEntities } from '../../../drivers/mqtt/publishing/published-entities.js';
import { RetainedSurvey } from '../../../drivers/mqtt/publishing/retained-survey.js';
import { RetainedTopics } from '../../../drivers/mqtt/publishing/retained-topics.js';

const namespace = { prefix: 'ha', site: 'a' };
const message = (topic: string, payload: string) => ({
  ...{ topic, payload, isOversize: false, isRetained: false, delivery: undefined },
});

test('ids never collide, and hold only what Home Assistant allows', () => {
  // With the signs that an escape is made of, and one that folds to k.
  const signs = [...'._-/ 25fdkKé\u212a🙂'];
  let names = [''];
  for (let length = 0; length < 4; length++) names = ['', ...names.flatMap((name) => signs.map((sign) => name + sign))];
  const ids = names.flatMap((name) => [entityId({ family: 'io', name }), entityId({ family: 'variable', name })]);
  expect(new Set(ids).size).toBe(2 * names.length);
  expect(ids.filter((id) => !/^[\w-]+$/.test(id))).toEqual([]);
});

test('a slow broker is sent 200 messages at a time, and then only the latest of each topic', () => {
  const topics = new RetainedTopics();
  const [sent, open] = [[], []];
  topics.connect(
    (topic, payload, done) => (sent.push(`${topic} ${payload}`), open.push(done)),
    [],
    '',
    () => undefined,
  );
  for (let round = 0; round < 100; round++) for (let n = 0; n < 300; n++) topics.set(`t${n}`, String(round));
  expect(sent).toHaveLength(200);
  while (open.length > 0) open.shift()();
  expect(sent.slice(200).sort()).toEqual(Array.from({ length: 300 }, (_, n) => `t${n} 99`).sort());
});

test('a connection clears what is not wanted first, and sends the status last', () => {
  const topics = new RetainedTopics();
  const sent = [];
  for (const topic of ['status', 'kept']) topics.set(topic, '1');
  topics.connect(
    (topic, payload) => sent.push(`${topic} ${payload}`),
    ['kept', 'old'],
    'status',
    () => undefined,
  );
  expect(sent).toEqual(['old ', 'kept 1', 'status 1']);
});

test('with 1,000 commands waiting, the next is refused', () => {
  const [commands, logs] = [[], []];
  const entities = new PublishedEntities(namespace, new RetainedTopics(), new VirtualClock(0), (_, text) =>
    logs.push(text),
  );
  entities.replace([
    {
      ...{ family: 'io', name: 'x', subject: 'IO x', component: 'text', label: 'x' },
      read: () => ({ payload: '', isAvailable: true }),
      command: (payload) => new Promise(() => commands.push(payload)),
    },
  ]);
  for (let n = 0; n < 1005; n++) entities.command(message('castellan/a/io-x/set', String(n)));
  expect(commands).toHaveLength(1000);
  expect(logs).toEqual(['a command for IO x was refused: too many commands are waiting']);
});

test("only the site's own retained topics are found, and 50,000 at most", () => {
  const survey = new RetainedSurvey([namespace]);
  const config = (name: string, id: string) => JSON.stringify({ origin: { name }, unique_id: id });
  survey.add(message('ha/sensor/a-1/config', config('Castellan', 'a-1')));
  survey.add(message('ha/sensor/a-2/config', config('Zigbee2MQTT', 'a-2')));
  survey.add(message('ha/sensor/a_b-3/config', config('Castellan', 'a_b-3')));
  survey.add(message('ha/sensor/a-4/config', '{'));
  survey.add(message('castellan/b/io-x/state', '1'));
  expect(survey.found(() => true)).toEqual(['ha/sensor/a-1/config']);
  for (let n = 0; n < 50_000; n++) survey.add(message(`castellan/a/${n}/state`, '1'));
  expect(survey.found(() => true)).toHaveLength(50_000);
});
