import { chmodSync, cpSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { checkSite } from '../../../api/controller/check-site.js';
import { loadSite } from '../../../api/controller/load-site.js';
import { simulate } from '../../../api/index.js';
import { castellan, runSite } from '../../support/processes.js';
import { tempFolder, writeFiles, type Files } from '../../support/sites.js';

function farmhouse(files: Files = {}) {
  const site = tempFolder();
  cpSync(join(import.meta.dirname, '../../fixtures/hsyco-site'), site, { recursive: true });
  return writeFiles(site, files);
}

const contentsOf = (site: string) =>
  Object.fromEntries(readdirSync(site).map((name) => [name, readFileSync(join(site, name), 'utf8')]));

test('migrate writes what ran in memory, keeps the original, and does nothing the second time', async () => {
  const site = farmhouse();
  chmodSync(join(site, 'hsyco.ini'), 0o600);
  const [original, inMemory] = [contentsOf(site), await loadSite(site)];

  const dry = await castellan(['migrate', site, '--dry-run']);
  expect(dry.stdout).toContain('latitude: 45.4642');
  expect(dry.stdout).not.toMatch(/h4y#loft|perché-007/);
  expect(contentsOf(site)).toEqual(original);

  expect((await castellan(['migrate', site])).code).toBe(0);
  const [written, { config, site: compiled }] = [contentsOf(site), await loadSite(site)];
  expect(written).toMatchObject(original);
  expect(statSync(join(site, 'site.yaml')).mode & 0o777).toBe(0o600);
  expect(config).toEqual(inMemory.config);
  expect([compiled, inMemory.site].map(({ groups }) => [...groups.keys()].join())).toEqual([
    'Città,pump',
    'Città,pump',
  ]);
  expect(Object.keys(config.ioServers)).toEqual(['k', 'plc', 'bus', 'dali', 'lounge']);
  expect(config).toMatchObject({
    location: { latitude: 45.4642, longitude: 9.19 },
    sun: { sunriseOffsetMinutes: 15, sunsetOffsetMinutes: -20 },
    http: { trustedNetworks: ['192.0.2.16/28', '192.0.2.32/28', '127.0.0.1/32'] },
    ioServers: {
      k: { type: 'dummy', lights: 2, startupevents: true },
      plc: { type: 'modbus', host: '127.0.0.1', port: 1502 },
      bus: { type: 'mqtt', url: 'mqtt://127.0.0.1:1883', username: 'farm', password: 'h4y#loft', qos: 1 },
      dali: { type: 'duelux', groupdiscovery: false, commands: 8 },
      lounge: { type: 'irtrans', host: '127.0.0.1' },
    },
    dataLoggers: { water: { type: 'counter', rollover: 65_536 }, cellar: { type: 'range' } },
    mail: { host: '127.0.0.1', port: 2525, user: 'farm', password: 'perché-007' },
  });

  expect((await castellan(['migrate', site])).stdout).toContain('site.yaml is already in the current format');
  expect(contentsOf(site)).toEqual(written);
});

test('the report says what was not carried, why, and which rules depend on it', async () => {
  const { stdout } = await castellan(['migrate', farmhouse()], { TZ: 'Asia/Tokyo' });
  for (const line of [
    /server knx \(hsyco.ini:14\): .*type knx, and import the ETS project\n +rules that depend on it: events.txt:2, events.txt:3\n/,
    /server stage .*Art-Net.*\n +rules that depend on it: events.txt:6\n/,
    /CommPorts .*\n +rules that depend on it: events.txt:7\n/,
    /timer pump .*stays off.*\n +rules that depend on it: events.txt:5\n/,
    /option persistent of k/,
    /time zone: .*this machine's, Asia\/Tokyo/,
    /sun\.horizon: civil.*\n +rules that depend on it: events.txt:1\n/,
  ])
    expect(stdout).toMatch(line);
});

test("the report names HSYCO's other files, and check warns of them until the site is migrated", async () => {
  const lost = [
    ...['Modbus-Scheduler.ini', 'dataloggers.ini', 'access.ini', 'acl.ini', 'timers.data', 'mqttbroker.ini'],
    ...['com/hsyco/user.class', 'ir/tv.ccfhex', 'www/farm/index.hsc', 'data/hsyco.script'],
  ];
  const named = [...lost, 'plugins/pool/user.java', 'plugins/pool/pool.ini', 'other.ini', 'motion/gate'];
  const files = [...named.slice(0, -1), 'motion/gate/1.jpg', 'desktop.ini', 'notes/old.class'];
  const site = farmhouse(Object.fromEntries(files.map((name) => [name, 'secret'])));
  const warned = async () => (await checkSite(site)).map(({ file }) => file).filter((file) => files.includes(file));
  expect(await warned()).toEqual(lost);
  const { stdout } = await castellan(['migrate', site]);
  const notCarried = /Not carried\n[^]*?\n\n/.exec(stdout)[0];
  expect(named.filter((name) => !notCarried.includes(name))).toEqual([]);
  expect(stdout).not.toMatch(/desktop|old\.class|secret|1\.jpg/);
  expect(await warned()).toEqual([]);
});

test('the report names the rules that may behave differently, and the scripts to mend', async () => {
  const rules = [
    'POWER > 2000 : LOG shed',
    'POWER AND POWER > 2000 : $peak! = 1',
    'IO k.t <= 5 AND NOT POWER > 100 : LOG cold',
    'IO k.t = 5 : WAIT 5, $late = 1',
    'TIME : { if (ping("nas") && isDaylight()) programTimerSet("t", 1) }',
  ];
  const { stdout } = await castellan(['migrate', farmhouse({ 'events.txt': rules.join('\n') }), '--dry-run']);
  for (const line of [
    /POWER > watts: .*rules\.firing: every.*\n +rules that depend on it: events.txt:1\n/,
    /other comparisons.*\n +rules that depend on it: events.txt:3\n/,
    /the sun in scripts.*\n +rules that depend on it: events.txt:5\n/,
    /timers and waits.*\n +rules that depend on it: events.txt:4, events.txt:5\n/,
    /variables without !.*\n +rules that depend on it: events.txt:4\n/,
    /Scripts to mend\n +events.txt:5:14: warning: ping has no result/,
  ])
    expect(stdout).toMatch(line);
});

test('the rule that the report offers for POWER fires at each change above the limit', async () => {
  const site = farmhouse({ 'events.txt': 'POWER AND POWER > 2000 : LOG $POWER$' });
  const scenario = `start 2026-06-01 12:00\n${[1000, 2500, 4000, 900].map((watts) => `do POWER = ${watts}\n`).join('')}`;
  expect((await simulate({ site, scenario })).actions.map(({ line }) => line)).toEqual(['LOG 2500', 'LOG 4000']);
});

test('IOSTART keeps its numbers although a server before them was left out', async () => {
  const { actions } = await simulate({ site: farmhouse(), scenario: 'start 2026-06-01 12:00\nevent IOSTART plc' });
  expect(actions.map(({ line }) => line)).toEqual(['LOG the plc is up']);
});

test('timers join a schedules.yaml that exists, which keeps its comments and spelling', async () => {
  const schedules = '# mornings\n- { group: pump, kind: daily, start: 07.30, end: 0800 }\n';
  const site = farmhouse({ 'schedules.yaml': schedules });
  await castellan(['migrate', site]);
  expect(contentsOf(site)['schedules.yaml']).toContain(schedules);
  expect((await loadSite(site)).site.source.schedules).toMatchObject([
    { group: 'pump', enabled: true },
    { group: 'Città', enabled: false },
  ]);
});

test('a faulty value stops migrate before it writes anything', async () => {
  const site = farmhouse({ 'hsyco.ini': 'Timers = a\nSunsetOffsetMinutes = soon\n' });
  expect(await castellan(['migrate', site])).toMatchObject({ code: 2, stderr: expect.stringMatching(/^hsyco.ini:2:/) });
  expect(readdirSync(site).sort()).toEqual(['events.txt', 'hsyco.ini']);
});

test('a folder with only hsyco.ini runs as it is, and reloads when that is saved', async () => {
  const ini = 'ioServers = k\nioServersType.k = DUMMY\n';
  const site = writeFiles(tempFolder(), { 'hsyco.ini': ini, 'events.txt': 'USER go : IO k.1 = 5\n' });
  const running = await runSite(site);
  await running.event('USER go');
  await expect.poll(async () => (await running.state()).points['k.1']).toBe('5');
  writeFiles(site, { 'hsyco.ini': `${ini}Timers = porch\n` });
  await expect.poll(async () => (await running.state()).groups).toEqual({ porch: 'OFF' });
  expect(readdirSync(site).sort()).toEqual(['data', 'events.txt', 'hsyco.ini']);
});
