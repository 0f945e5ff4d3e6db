import { readdirSync, readFileSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { AccountsFile } from '../../../storage/accounts/accounts-file.js';
import { hashPassword } from '../../../storage/accounts/passwords.js';
import { mergeAccounts, SharedAccounts } from '../../../storage/failover/shared-accounts.js';
import { SharedSiteFile } from '../../../storage/failover/shared-site-file.js';
import { withOwnSections } from '../../../storage/site/own-sections.js';
import { makeSite, writeFiles } from '../../support/sites.js';

function board(name, text, token = 'one token') {
  const siteFolder = makeSite({ [name]: text });
  const dataFolder = join(siteFolder, 'data');
  return {
    file: new SharedSiteFile(name, { siteFolder, dataFolder, token }),
    text: () => readFileSync(join(siteFolder, name), 'utf8'),
    replaced: () =>
      readdirSync(join(dataFolder, 'replaced')).map((each) => readFileSync(join(dataFolder, 'replaced', each), 'utf8')),
    changedAt: (seconds) => utimesSync(join(siteFolder, name), seconds, seconds),
    write: (changed) => writeFiles(siteFolder, { [name]: changed }),
  };
}
const NOTHING = { isUnsent: false, known: [] };

async function edit(from, text) {
  const known = from.file.knowing([], from.text());
  from.write(text);
  from.changedAt(2000);
  return (await from.file.pack(known)).text;
}

describe('an edited site file', () => {
  test('replaces the version that it began from, however new that copy is, and keeps its line endings', async () => {
    const standby = board('events.txt', 'DAY : $a = 1\r\n');
    const taken = await standby.file.take(await edit(board('events.txt', 'DAY : $a = 1\n'), 'DAY : $a = 2\n'), NOTHING);
    expect([standby.text(), taken.hasChanged, taken.warning]).toEqual(['DAY : $a = 2\r\n', true, undefined]);
  });

  test('replaces an older change made by hand, which is kept; a newer one stays', async () => {
    const packed = await edit(board('events.txt', 'DAY : $a = 1'), 'DAY : $a = 2');
    const [older, newer] = [board('events.txt', 'DAY : $a = 3'), board('events.txt', 'DAY : $a = 3')];
    older.changedAt(1000);
    newer.changedAt(3000);
    expect((await older.file.take(packed, NOTHING)).warning).toContain('had changes of its own');
    expect([older.text(), older.replaced()]).toEqual(['DAY : $a = 2', ['DAY : $a = 3']]);
    expect((await newer.file.take(packed, NOTHING)).warning).toContain('stays as it is');
    expect(newer.text()).toBe('DAY : $a = 3');
  });

  test('is kept when a board that had refused it is edited in turn', async () => {
    const [good, replacement] = [board('events.txt', 'DAY : $a = 1'), board('events.txt', 'DAY : $a = 1 # old')];
    const { known } = await replacement.file.take(await edit(good, 'DAY : $a = 2'), NOTHING);
    await good.file.take((await replacement.file.pack(known)).text, NOTHING);
    expect(good.replaced()).toEqual(['DAY : $a = 2']);
  });

  test.each(['programs/x.js', '../events.txt', 'events/../data/token', 'data/accounts.json'])(
    'is refused under the name %s',
    async (name) => {
      const siteFolder = makeSite({});
      const file = new SharedSiteFile(name, { siteFolder, dataFolder: siteFolder, token: '' });
      const packed = JSON.stringify({ text: 'x', changedAt: Infinity, earlier: [] });
      await expect(file.take(packed, NOTHING)).rejects.toThrow('no file that the console edits');
    },
  );

  const settings = (role, password) =>
    `version: 1\nfailover:\n  role: ${role} # this board\n  password: of-${role}\n\n# The broker\nioServers:\n  m: { type: mqtt, password: '${password}' }\n`;

  test("site.yaml travels with no readable password, and leaves each controller's failover and http", async () => {
    const packed = await edit(board('site.yaml', settings('master', 'old')), settings('master', 'n3w#pw'));
    expect(packed + Buffer.from(JSON.parse(packed).sealed, 'base64').toString()).not.toMatch(/n3w#pw|of-master/);
    const standby = board('site.yaml', `${settings('slave', 'old')}http: { port: 81 }\n`);
    expect((await standby.file.take(packed, NOTHING)).warning).toBeUndefined();
    expect(standby.text()).toBe(`${settings('slave', 'n3w#pw')}http: { port: 81 }\n`);
    const stranger = board('site.yaml', settings('slave', 'old'), 'another token');
    await expect(stranger.file.take(packed, NOTHING)).rejects.toThrow('the same CASTELLAN_TOKEN');
  });

  const FORMS = [
    (role) => `version: 1\nfailover:\n  role: ${role}\nhttp:\n  host: ${role}\ntimezone: ${role}\n`,
    (role) => `timezone: ${role}\nversion: 1\nfailover: { role: ${role} }`,
    (role) => JSON.stringify({ version: 1, timezone: role, failover: { role } }),
    (role) => JSON.stringify({ http: { host: role }, version: 1, failover: { role }, timezone: role }, null, 2),
    (role) => `---\nversion: 1\nhttp:\nfailover:\n\trole: ${role}\r\ntimezone: ${role}\r\n`,
  ];
  test('site.yaml is joined from any two layouts', () => {
    for (const [shared, own] of FORMS.flatMap((a) => FORMS.map((b) => [a('master'), b('slave')]))) {
      const { http, ...rest } = parse(withOwnSections(shared, own));
      expect(rest).toEqual({ version: 1, timezone: 'master', failover: { role: 'slave' } });
      expect(http?.host).toBe(own.includes('host') ? 'slave' : undefined);
    }
  });

  test('an alias into failover is refused, and not resolved wrongly', () => {
    const tied = (role) => `failover: { role: ${role}, name: &n ${role} }\ntimezone: *n\n`;
    expect(() => withOwnSections(tied('master'), tied('slave'))).toThrow('YAML anchor');
  });
});

test.each([
  ['a change on either side is kept', 'a1 b1', 'a2 b1 c1', 'a1 b2 d1', 'a2 b2 d1 c1'],
  ['a removal on either side is kept', 'a1 b1', 'a1', 'b1', ''],
  ['a removal beats a change', 'a1 b1', 'a2', 'b2', ''],
  ['of two changes, the one sent first wins', 'a1', 'a2', 'a3', 'a3'],
  ['accounts that were never shared are all kept', '', 'a1 b1', 'a2 c1', 'a2 c1 b1'],
])('accounts: %s', (_, known, own, other, merged) => {
  const accounts = (list) => list.split(' ').flatMap(([name, stamp]) => (name ? { name, stamp } : []));
  const versions = accounts(known).map(({ name, stamp }) => `${name} ${stamp}`);
  expect(mergeAccounts(accounts(own), accounts(other), versions)).toEqual(accounts(merged));
});

test('an old copy of the accounts brings back neither a removed account nor an old role', async () => {
  const [active, spare] = [makeSite(), makeSite()];
  const [file, copy] = [new AccountsFile(active), new AccountsFile(spare)];
  const settings = { role: 'administrator', hash: await hashPassword('a long password') } as const;
  for (const name of ['gone', 'demoted']) await file.add(name, settings, 'test');
  writeFiles(spare, { 'accounts.json': readFileSync(join(active, 'accounts.json')) });
  await file.remove('gone', 'test');
  await file.update('demoted', { role: 'viewer' }, 'test');
  await copy.add('own', settings, 'test');
  await new SharedAccounts(copy, spare).take((await new SharedAccounts(file, active).pack()).text, NOTHING);
  expect(copy.read().accounts.map(({ name, role }) => `${name} ${role}`)).toEqual([
    'demoted viewer',
    'own administrator',
  ]);
});
