import { expect, test } from 'vitest';
import { DUMMY_SITE, writeFiles } from '../../support/sites.js';
import { consoleSite } from './console-site.js';

const RULES =
  'WHILE $wind > 9 : LOCK k.blind = up, WAIT 0.01, $late + 1 ELSE $calm = 1\nUSER hand : OVERRIDE k.blind = down';

test('the last transitions of a WHILE rule and of a hold are read from the journal', async () => {
  const { controller, site, token, login } = await consoleSite({ 'site.yaml': DUMMY_SITE, 'events.txt': RULES });
  const vera = await login('vera');
  const act = (actions: string) => token.post('/api/actions', { actions });
  const ask = (actor: string) => vera.get(`/api/console/transitions?actor=${encodeURIComponent(actor)}`);
  const of = async (actor: string) => (await ask(actor)).body.map(({ to, cause }) => `${cause}: ${to}`).reverse();
  const rule = () => [...controller.state.actors()].find(({ kind }) => kind === 'while').id;
  for (const actions of ['$wind = 1', 'USER hand', '$wind = 10', '$wind = 11']) await act(actions);
  await expect.poll(() => controller.state.values.get('$late')).toBe('1');
  await act('$wind = 2');
  expect(await of(rule())).toEqual(['$wind = 1: inactive', '$wind = 10: active', '$wind = 2: inactive']);
  expect(await of('hold k.blind')).toEqual([
    'events.txt:2: overridden',
    'events.txt:1: locked',
    'events.txt:1: overridden',
  ]);
  expect((await ask('timer egg')).status).toBe(400);

  // The runs of the rule that stood on this line before are not those of the new one.
  writeFiles(site, { 'events.txt': 'WHILE $rain = 1 : $wet = 1' });
  await expect.poll(() => controller.state.site.ruleSet.all.length).toBe(1);
  await act('$rain = 1');
  expect(await of(rule())).toEqual(['$rain = 1: active']);
});
