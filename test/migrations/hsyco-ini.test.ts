import { describe, expect, test } from 'vitest';
import { loadSite } from '../../api/controller/load-site.js';
import { check } from '../../api/index.js';
import { findingHeadline } from '../../machines/common/findings.js';
import { CONFIG_VERSION } from '../../machines/site/config.js';
import { CONFIG_MIGRATIONS, migrateConfig } from '../../migrations/config/index.js';
import { tempFolder, writeFiles } from '../support/sites.js';

const MACHINE = { timezone: 'Europe/Rome', networks: ['192.0.2.0/24'] };
const migrated = (ini: string) => migrateConfig(0, ini, MACHINE);
const settingsOf = (ini: string) => migrated(ini).settings as Record<string, unknown>;
const notesOf = (ini: string, outcome: string) =>
  migrated(ini).notes.flatMap((note) => (note.outcome === outcome ? `${note.subject}: ${note.text}` : []));
const iniSite = (ini: string | Buffer, name = 'hsyco.ini') => writeFiles(tempFolder(), { [name]: ini });

test('the chain ends at the current format', () => {
  expect(CONFIG_MIGRATIONS).toHaveLength(CONFIG_VERSION);
});

describe('an ini file as people save it', () => {
  test.each([
    'Latitude=45.464\nLongitude=-9.19',
    'LATITUDE : 45,464\r\nlongitude   −9,19\r\n',
    '[site]\r; where\r! we\r// are\rLatitude = "45.464" # north\rLongitude = -9.19 ; west',
    'Lat\\u0069tude = 45.\\\n    464\n\tLongitude\t=\u00a0-9.19\u00a0',
    'Latitude = 45.464° N\nLongitude = 9,19 W',
    '# a comment does not go on \\\nLatitude = 1\nLatitude = 45.464\nLongitude = -9.19',
  ])('%j', (ini) => {
    expect(settingsOf(ini).location).toEqual({ latitude: 45.464, longitude: -9.19 });
  });

  test.each([
    ['utf8', '\ufeff'],
    ['utf16le', '\ufeff'],
    ['utf16le', ''],
    ['latin1', ''],
  ] as const)('in %s, marked %j', async (encoding, mark) => {
    const { site } = await loadSite(iniSite(Buffer.from(`${mark}Timers = Città\r\n`, encoding), 'HSYCO.INI'));
    expect([...site.groups.keys()]).toEqual(['Città']);
  });

  test.each([
    ['a #b; c', 'a #b; c'],
    ['007', '007'],
    ['"quoted"', '"quoted"'],
    ['“curly”', '“curly”'],
    ['perch\\u00e9\\:\\=\\\\', 'perché:=\\'],
    ['no\u00a0break\\t', 'no\u00a0break\t'],
  ])('the password %s stays as it is', async (written, password) => {
    const { config } = await loadSite(iniSite(`SmtpName = relay.example\nSmtpUser = me\nSmtpPassword = ${written}\n`));
    expect(config.mail?.password).toBe(password);
  });
});

test.each([
  ['local', ['127.0.0.0/8', '::1/128', '192.0.2.0/24']],
  ['10.0.0.1 - 10.0.0.6', ['10.0.0.1/32', '10.0.0.2/31', '10.0.0.4/31', '10.0.0.6/32']],
  ['0.0.0.0-255.255.255.255', ['0.0.0.0/0']],
  ['10.1.*.*, 10.2.0.0/255.255.255.0; fd00::/8', ['10.1.0.0/16', '10.2.0.0/24', 'fd00::/8']],
  ['192.168.010.005', ['192.168.10.5/32']],
])('trustedNet = %s', (value, trustedNetworks) => {
  expect(settingsOf(`trustedNet = ${value}`).http).toEqual({ trustedNetworks });
});

test.each([
  [
    'ioServersType.x = KNX\nioServersIP.x = a.example',
    'its group addresses are not in hsyco.ini; add a server of type knx, and import the ETS project',
  ],
  ['ioServersType.x = MYHOME\nioServersIP.x = a.example', 'Castellan has no driver for MYHOME'],
  [
    'ioServersType.x = MODBUS\nioServersComm.x = rs485',
    'it is on a serial port; add it by hand, with serialPort and its line settings',
  ],
  ['ioServersType.x = MQTTCLIENT', 'there is no ioServersIP.x'],
  ['', 'there is no ioServersType.x'],
])('a server with %j is left out, and the rest keep their numbers', (lines, reason) => {
  const ini = `ioServers = x, K\nIOSERVERSTYPE.k = dummy\n${lines}`;
  expect(settingsOf(ini).ioServers).toEqual({ k: { type: 'dummy' } });
  expect(settingsOf(ini).ioStartOrder).toEqual(['x', 'k']);
  expect([notesOf(ini, 'lost'), notesOf(ini, 'unused')]).toEqual([[`server x: ${reason}`], []]);
});

test('in a file that quotes its values, a password is quoted too', () => {
  const ini = 'SmtpName = "relay"\nSmtpUser = "João Conceição"\nSmtpPassword = "a # b"';
  expect(settingsOf(ini).mail).toEqual({ host: 'relay', user: 'João Conceição', password: 'a # b' });
  expect(notesOf(ini, 'doubt')).toEqual([]);
});

test('no key goes without a word, and no value is quoted', () => {
  const ini = 'Lattitude = 45\nRemoteServerPassword = hunter22\nioServersType.ghost = DUMMY\nTimers = a\nTimers = b';
  expect(notesOf(ini, 'lost')).toEqual(['Lattitude: unknown key; did you mean Latitude?']);
  expect(notesOf(ini, 'unused').map((note) => note.split(':')[0])).toEqual([
    'Timers',
    'RemoteServerPassword',
    'ioServersType.ghost',
  ]);
  expect(JSON.stringify(migrated(ini))).not.toContain('hunter22');
});

test.each([
  ['# where\nLongitude = 9\nLatitude = north', /^hsyco.ini:3:12: error: location.latitude: expected a number/],
  ['\nLatitude = 45', /^hsyco.ini:2:12: error: location.longitude is missing/],
  ['\n\nTimeZone = Europe/Roma', /^hsyco.ini:3:12: error: .*did you mean Europe\/Rome/],
  ['\ntrustedNet = 192.168.1', /^hsyco.ini:2:14: error: .*write an address/],
  ['\ntrustedNet = 10.0.0.9-10.0.0.1', /^hsyco.ini:2:14: error: .*write an address/],
  ['ioServers=k\nioServersType.k=DUMMY\nioServersOptions.k=lights=many', /^hsyco.ini:3:20: error: ioServers.k.lights/],
  ['DataLoggers=w\n\nDataLoggersType.w=sum', /^hsyco.ini:3:19: error: .*one of counter, range/],
  ['', /^hsyco.ini:1:1: warning: .*holds no setting/],
  ['\nTimers = ÖÐÎÄ', /^hsyco.ini:2:10: warning: Timers: .*another code page/],
  ['SmtpPassword = "a"', /^hsyco.ini:1:16: warning: .*quotes are taken as part/],
  ['ioServers=x\nioServersType.x=KNX', /^hsyco.ini:2:17: warning: server x is left out/],
])('the finding for %j names its line in hsyco.ini', async (ini, finding) => {
  expect((await check(iniSite(ini))).map(findingHeadline)).toEqual([expect.stringMatching(finding)]);
});
