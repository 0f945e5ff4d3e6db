import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadSite } from '../../../api/controller/load-site.js';
import { fileOf } from '../../support/ets-imports.js';
import { buildProject } from '../../support/ets-projects.js';
import { castellan, freePort, runSite } from '../../support/processes.js';
import { makeSite, writeFiles } from '../../support/sites.js';

const siteText = (port = 3671) =>
  `# Our house\r\nversion: 1\r\ntimezone: UTC\r\nioServers:\r\n  knx: { type: knx, host: 127.0.0.1, port: ${port} } # in the cellar\r\n  k: { type: dummy }\r\n`;
const textOf = (site) => readFileSync(join(site, 'site.yaml'), 'utf8');
const LABELS = [
  '${HOME}',
  '${UNSET_NAME:-x} ${UNSET_NAME}',
  '{room}',
  'yes',
  'a "b" \'c\' #d: e',
  'one\r\ntwo\u001b[2J',
  '5.010',
  'Password',
  'Connection',
];

test('labels stay text, and the site passes its check and runs', async () => {
  const addresses = LABELS.map((Name, index) => ({ Address: index + 1, Name, DatapointType: 'DPST-5-10' }));
  const rooms = [{ Name: '${HOME} {room}', functions: [{ DimmingValue: 1 }] }];
  const file = fileOf(
    await buildProject({ addresses: [...addresses, { Address: 99, Name: 'Spare' }], rooms, password: 'x' }),
  );
  const before = siteText(await freePort());
  const site = makeSite({ 'site.yaml': before });
  const run = (...options) => castellan(['import', site, 'KNX', file, ...options], { CASTELLAN_IMPORT_PASSWORD: 'x' });

  const dry = await run('--dry-run', '--json');
  expect(dry).toMatchObject({ code: 0, stderr: expect.stringContaining('9 points would be added') });
  expect(JSON.parse(dry.stdout)).toEqual([
    ...LABELS.map((label, index) => ({ address: `0/0/${index + 1}`, label, type: '5.010' })),
    { address: '0/0/99', label: 'Spare', type: null },
  ]);
  expect([textOf(site), readdirSync(site)]).toEqual([before, ['site.yaml']]);

  expect(await run()).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/no type.*\n {2}0\/0\/99 "Spare"\n9 points added to knx/),
  });
  expect(textOf(site).replace(/, points: \{\r\n[^]*\} \}(?= \} #)/, '')).toBe(before);
  const { findings, site: loaded } = await loadSite(site);
  expect(findings).toEqual([]);
  const points = Object.values(loaded.config.ioServers.knx.points);
  expect(points.map(({ label, type }) => [label, type])).toEqual(LABELS.map((label) => [label, '5.010']));
  expect(points[0].room).toBe('${HOME} {room}');
  expect((await runSite(site)).url).toMatch(/^http:/);
}, 30_000);

test('a second import keeps ids and edits, adds what is new, and lists what differs', async () => {
  const site = makeSite({ 'site.yaml': siteText() });
  const run = async (...rows) => (await castellan(['import', site, 'knx', fileOf(rows.join('\n'))])).stdout;
  const [hall, status] = ['Hall;1/1/1;;;;DPST-1-1', 'Hall status;1/1/2;;;;DPST-1-1'];
  await run(hall, status, 'Wind;1/1/3;;;;DPST-9-5', 'Old;1/1/4;;;;DPT-1');
  expect(textOf(site)).toContain('hall: { address: 1/1/1, status: 1/1/2, type: 1.001, read: true, label: Hall }');
  const edited = textOf(site)
    .replace('hall: { address: 1/1/1', 'lobby: { address: 2305')
    .replace('9.005, label: Wind', '9.028, label: Gusts');
  writeFiles(site, { 'site.yaml': edited });

  const rows = [hall, status, 'Wind;1/1/3;;;;DPST-9-5', 'Lobby;1/1/5;;;;DPT-1'];
  expect(await run(...rows)).toMatch(
    /wind has type 9.005 there\n {2}wind is called "Wind" there\n.*\n {2}old \(1\/1\/4\)\n1 point added.*3 left unchanged/,
  );
  const grown = edited.replace(
    'label: Old }',
    'label: Old },\r\n    lobby_1_1_5: { address: 1/1/5, type: 1, label: Lobby }',
  );
  expect(textOf(site)).toBe(grown);
  expect(await run(...rows)).toContain('0 points added');
  expect(textOf(site)).toBe(grown);
}, 30_000);

test('a call that cannot be carried out says why, and changes nothing', async () => {
  const site = makeSite({ 'site.yaml': siteText() });
  const locked = fileOf(await buildProject({ password: 'x' }));
  const calls = [
    [['knx', locked], 'the password is wrong'],
    [['knx', fileOf('not a zip', 'a.knxproj')], 'a.knxproj cannot be imported: it is damaged'],
    [['knx', join(site, 'absent')], 'there is no such file'],
    [['knx'], 'knx is imported from a file'],
    [['k', locked], 'k has the type dummy, and import is for'],
  ];
  for (const [args, message] of calls)
    expect(await castellan(['import', site, ...args], { CASTELLAN_IMPORT_PASSWORD: 'y' })).toEqual({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining(message),
    });
  expect([textOf(site), readdirSync(site)]).toEqual([siteText(), ['site.yaml']]);
}, 30_000);
