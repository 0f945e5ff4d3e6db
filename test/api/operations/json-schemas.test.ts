import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { check } from '../../../api/index.js';
import { JSON_SCHEMAS } from '../../../api/operations/json-schemas.js';
import { isError } from '../../../machines/common/findings.js';
import { castellan } from '../../support/processes.js';
import { makeSite } from '../../support/sites.js';

// The validator that editors use, as fastify brings it along.
const Ajv = createRequire(import.meta.resolve('fastify'))('ajv');
const ajv = new Ajv({ strict: false });
const validators = {
  site: ajv.compile(await JSON_SCHEMAS.site()),
  schedules: ajv.compile(await JSON_SCHEMAS.schedules()),
};
const villa = (name: string) => readFileSync(join(import.meta.dirname, '../../../examples/villa', name), 'utf8');

test.each<['site' | 'schedules', boolean, string]>([
  ['site', true, 'version: 1'],
  ['site', true, 'version: "1"\nsun:\nioServers:\nrules: { firing: Every }'],
  ['site', true, 'version: 1\nlocation: { latitude: "45,46", longitude: 9 }\nbackups: { journal: yes }'],
  ['site', true, 'version: 1\nioServers: { k: { type: Dummy, lights: "2", startupevents: on } }'],
  ['site', true, 'version: 1\nmail: { host: relay, user: 1001, password: "${MAIL_PASSWORD}" }'],
  ['site', true, 'version: 1\ndataLoggers: { w: { type: counter, slots: [{ name: a, rate: 1, days: [mon] }] } }'],
  ['site', true, 'version: 1\nioServers: { b: { type: mqtt, url: "mqtt://broker", subscribe: in/# } }'],
  ['site', false, 'timezone: UTC'],
  ['site', false, 'version: 2'],
  ['site', false, 'version: 1\ntimezon: UTC'],
  ['site', false, 'version: 1\nlocation: { latitude: 95, longitude: 9 }'],
  ['site', false, 'version: 1\nioServers: { k: { type: myhome } }'],
  ['site', false, 'version: 1\nioServers: { k: { type: dummy, lihgts: 2 } }'],
  ['site', false, 'version: 1\nioServers: { ir: { type: irtrans } }'],
  ['schedules', true, villa('schedules.yaml')],
  ['schedules', true, '# none yet'],
  ['schedules', true, '- { group: 7, kind: Daily, start: 07.30, end: sunset, days: mon-fri, enabled: no }'],
  ['schedules', false, '- { kind: daily }'],
  ['schedules', false, '- { group: a, kind: weekly }'],
])('the schema of %s agrees with check (valid: %s) on %j', async (name, isValid, text) => {
  const findings = await check(makeSite({ [`${name}.yaml`]: text }));
  expect([validators[name](parse(text)), !findings.some(isError)]).toEqual([isValid, isValid]);
});

test("the command prints the schema, which takes the example's site", async () => {
  const { stdout } = await castellan(['schema', 'site']);
  expect(ajv.validate(JSON.parse(stdout), parse(villa('site.yaml')))).toBe(true);
});
