import { expect, test } from 'vitest';
import { simulate } from '../../../api/index.js';
import { SITES } from '../../bench/planted-faults/sites.js';
import { makeSite } from '../../support/sites.js';

test.each(SITES)('$name: the witness breaks a NEVER line, and none of the mended twin', async (planted) => {
  const failuresOf = async (twin: 'faulty' | 'mended') => {
    const site = makeSite({
      'site.yaml': `version: 1\ntimezone: Europe/Vienna\nioServers:\n  k: { type: dummy }\n${planted.settings ?? ''}`,
      'events.txt': planted[twin],
      ...(planted.schedules && { 'schedules.yaml': planted.schedules[twin] ?? planted.schedules }),
    });
    return (await simulate({ site, scenario: planted.witness })).failures;
  };
  expect((await failuresOf('faulty')).join()).toContain('NEVER');
  expect(await failuresOf('mended')).toEqual([]);
});
