import { expect, test } from 'vitest';
import { DUMMY_SITE } from '../../support/sites.js';
import { consoleSite, PASSWORD } from './console-site.js';

const ROUTE = '/api/console/accounts';

test('an administrator adds, changes and removes an account, which ends its logins', async () => {
  const { login, anyone, inputs } = await consoleSite({ 'site.yaml': `${DUMMY_SITE}pages: { hall: {} }\n` });
  const ada = await login('ada');
  const add = { action: 'add', name: 'Night', role: 'viewer', password: PASSWORD };
  const refusal = async (change) => (await ada.post(ROUTE, { ...add, ...change })).body.error;
  expect(await refusal({ password: 'short' })).toContain('from 8 to 256');
  expect(await refusal({ name: 'otto' })).toContain('exists already');
  expect(await refusal({ pages: ['roof'] })).toContain('no page "roof"');
  expect((await ada.post(ROUTE, add)).body.accounts).toContainEqual({ name: 'night', role: 'viewer', pages: null });
  const night = await login('night');
  const changed = { name: 'night', role: 'operator', pages: ['hall'] };
  expect(
    (await ada.post(ROUTE, { action: 'change', ...changed, password: 'another one' })).body.accounts,
  ).toContainEqual(changed);
  expect((await night.get('/api/state')).status).toBe(401);
  expect((await anyone.post('/api/console/login', { name: 'night', password: 'another one' })).body).toMatchObject({
    isConfined: true,
  });
  expect((await ada.post(ROUTE, { action: 'remove', name: 'night' })).body.accounts).toHaveLength(4);
  await expect
    .poll(async () =>
      (await inputs())
        .filter(({ subject, by }) => subject === 'ACCOUNTS' && by === 'ada')
        .map(({ value }) => value.replace(/ \(.*/, '')),
    )
    .toEqual([
      'added night as viewer',
      'made night operator of the pages hall and gave night a new password',
      'removed night',
    ]);
});

test('the last administrator stays, also when two leave at once', async () => {
  const { token, accounts } = await consoleSite();
  const [remove, change] = [
    { action: 'remove', name: 'ada' },
    { action: 'change', name: 'ada', role: 'operator', pages: null },
  ];
  for (const asked of [remove, change])
    expect((await token.post(ROUTE, asked)).body.error).toContain('the last administrator is ada');
  await token.post(ROUTE, { ...change, name: 'otto', role: 'administrator' });
  const answers = await Promise.all([
    token.post(ROUTE, { ...change, password: PASSWORD }),
    token.post(ROUTE, { ...remove, name: 'otto' }),
  ]);
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 400]);
  expect(accounts.read().accounts.filter(({ role }) => role === 'administrator')).toHaveLength(1);
});
