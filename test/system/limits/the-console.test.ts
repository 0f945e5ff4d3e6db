import { expect, test } from 'vitest';
import { startConsole } from '../../api/console/console-site.js';
import { textOf, useConsole } from '../../support/console.js';
import { DUMMY_SITE, makeSite } from '../../support/sites.js';
import { many } from '../../limits/support.js';

const { openConsole } = useConsole();

test('the settings of 256 tabs are kept, and 500 in each', async () => {
  const { token } = await startConsole(
    makeSite({
      'site.yaml': `${DUMMY_SITE}pages:
      p:
        controls:
          - { type: text, id: note, value: forgotten }
          - { type: button, name: note }
          - { type: button, name: fill }
          - { type: button, name: more }`,
      'events.txt': `USER note : UISESSIONSET note.value = kept
      USER fill : ${many(499, (n) => `UISESSIONSET c${n}.value = 1`, ', ')}
      USER more : UISESSIONSET more.value = 1`,
    }),
  );
  const controlsIn = async (tab: string) => {
    const { answers, socket } = await token.inTab(tab).follow({ page: ['page', 'p'] });
    await expect.poll(() => answers.page).toBeDefined();
    socket.close();
    return answers.page.data.controls;
  };
  const [, note, fill, more] = await controlsIn('t0');
  const press = async (tab: string, { key }) =>
    expect((await token.inTab(tab).post(`/api/console/pages/p/${key}`)).status).toBe(200);
  const noteIn = async (tab: string) => (await controlsIn(tab))[0].attributes.value;

  await press('t0', note);
  await press('t0', fill);
  expect(await noteIn('t0')).toBe('kept');
  await press('t0', more);
  await expect.poll(() => noteIn('t0')).toBe('forgotten');

  await press('t0', note);
  await Promise.all(Array.from({ length: 255 }, (_, n) => press(`t${n + 1}`, note)));
  expect(await noteIn('t0')).toBe('kept');
  await press('t256', note);
  await expect.poll(() => noteIn('t0')).toBe('forgotten');
  expect([await noteIn('t1'), await noteIn('t256')]).toEqual(['kept', 'kept']);
});

test('a list grows to 1,600 rows, and a search finds the rest', async () => {
  const files = { 'events.txt': `INIT : ${many(1601, (n) => `$v${1000 + n} = 1`, ', ')}` };
  const { card } = await openConsole(files, 'rooms?show=table', 'vera');
  const list = card('Datapoints and variables');
  await list.getByLabel('Search by name').fill('$v');
  for (const shown of [100, 200, 400, 800]) {
    await textOf(list.locator('footer')).toMatch(new RegExp(`^${shown} of 1\\D?601`));
    await list.getByRole('button', { name: 'Show more' }).click();
  }
  await textOf(list.locator('footer')).toMatch(/^1\D?600 of 1\D?601; search for the rest$/);
  expect(await list.innerText()).not.toContain('$v2600');
  await list.getByLabel('Search by name').fill('$v2600');
  await textOf(list).toContain('$v2600');
});
