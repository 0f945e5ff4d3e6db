import { expect, test } from 'vitest';
import { check } from '../../../api/index.js';
import { makeSite } from '../../support/sites.js';

const SITE = `version: 1
timezone: UTC
ioServers:
  knx:
    type: knx
    host: 127.0.0.1
    points:
      button: { address: 1/0/1, type: 1.001, repeating: true }
      door: { address: 1/0/2, type: 1.001 }
      scene: { address: 1/0/3, type: 17.001 }
      raw: { address: 1/0/4, type: 5 }
      share: { address: 1/0/5, type: 5.004 }
`;

test.each([
  ['IO knx.button = 1 : LOG "a"', /only on the first/],
  ['IO knx.scene = 3 : LOG "a"', /only on the first/],
  ['IO knx.button AND IO knx.button = 1 : LOG "a"', /^$/],
  ['IO knx.door = 1 : LOG "a"', /^$/],
  ['USER a : IO knx.raw = 50%', /50%/],
  ['USER a : IO knx.raw = 50, IO knx.share = 50%', /^$/],
])('check of %s', async (rule, said) => {
  const findings = await check(makeSite({ 'site.yaml': SITE, 'events.txt': rule }));
  expect(findings.map(({ message }) => message).join()).toMatch(said);
});
