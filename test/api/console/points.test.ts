import { expect, test } from 'vitest';
import { readingText } from '../../../api/console/readings.js';
import { DUMMY_SITE } from '../../support/sites.js';
import { consoleSite } from './console-site.js';

const FILES = {
  'site.yaml': `${DUMMY_SITE}points:
  k.{room}/temp: { label: Temperature, room: '{room}', unit: °C, decimals: 1 }
  k.light.1: { room: Hall, kind: sensor }
  k.dimmer.1: { label: Sofa }
pages:
  home: { controls: [{ type: text, point: k.attic/temp }] }
`,
  'systemtopo.txt': 'k.light.1 : LIGHT ; LIGHT ; Door\nk.dimmer.1 : LIGHT ; LIGHT ; Old name\n',
};

test('/api/points takes each part from points, then systemtopo.txt, then the driver', async () => {
  const { token, login } = await consoleSite(FILES);
  await token.post('/api/events', { event: 'IO k.attic/temp = 21.46, IO k.autom.1 = up' });
  await token.post('/api/events', { event: 'STALE k.attic/temp' });
  const { points } = (await (await login('vera')).get('/api/points')).body;
  const none = {
    value: null,
    stale: false,
    writable: true,
    label: null,
    room: null,
    unit: null,
    decimals: null,
    kind: null,
  };
  expect(points.filter(({ name }) => name.startsWith('k.'))).toEqual([
    {
      ...none,
      name: 'k.attic/temp',
      value: '21.46',
      stale: true,
      label: 'Temperature',
      room: 'attic',
      unit: '°C',
      decimals: 1,
    },
    { ...none, name: 'k.autom.1', value: 'up', kind: 'shutter' },
    { ...none, name: 'k.connection', value: 'online', writable: false },
    { ...none, name: 'k.dimmer.1', label: 'Sofa', unit: '%', kind: 'light' },
    { ...none, name: 'k.light.1', label: 'Door', room: 'Hall', kind: 'sensor' },
  ]);
  expect((await (await login('carl')).get('/api/points')).status).toBe(403);
});

test('the list of values and a page show units and decimals', async () => {
  const { token } = await consoleSite(FILES);
  await token.post('/api/events', { event: 'IO k.attic/temp = 21.46' });
  const { answers } = await token
    .inTab('one')
    .follow({ values: ['values', { search: 'attic', limit: 5 }], page: ['page', 'home'] });
  await expect.poll(() => answers.values?.data.rows).toMatchObject([{ value: '21.5 °C' }]);
  expect(answers.page.data.controls).toMatchObject([{ attributes: { value: '21.5' }, unit: '°C' }]);
});

test('with no kind, a line of systemtopo.txt is a switch, and an entry of points a reading', async () => {
  const { token } = await consoleSite({ ...FILES, 'systemtopo.txt': 'k.attic/fan : RELAY ; PLUG ; Fan\n' });
  await token.post('/api/events', { event: 'IO k.attic/temp = 21.46' });
  const { answers } = await token.inTab('one').follow({ rooms: ['rooms', { search: 'attic', limit: 5 }] });
  await expect
    .poll(() => answers.rooms?.data.rooms.flatMap(({ devices }) => devices))
    .toMatchObject([
      { name: 'Temperature', control: 'reading' },
      { name: 'Fan', control: 'switch' },
    ]);
});

test.each([
  ['-0.04', '0.0 W'],
  ['18446744073709551615', '18446744073709551615.0 W'],
  ['unavailable', 'unavailable'],
  ['40%', '40%'],
])('%s is shown as %s', (value, shown) => {
  expect(readingText(value, { unit: 'W', decimals: 1 })).toBe(shown);
});
