import { expect, test } from 'vitest';
import { simulate } from '../../../api/index.js';
import { HELD_BACK } from '../../bench/planted-faults/held-back.js';
import { SITES } from '../../bench/planted-faults/sites.js';
import { filesOf } from '../../bench/planted-faults/twins.js';
import { makeSite } from '../../support/sites.js';

test.each([...SITES, ...HELD_BACK])(
  '$name: the witness breaks a NEVER line, and none of the mended twin',
  async (planted) => {
    const failuresOf = async (twin: 'faulty' | 'mended') => {
      const site = makeSite(filesOf(planted, twin));
      return (await simulate({ site, scenario: planted.witness })).failures;
    };
    expect((await failuresOf('faulty')).join()).toContain('NEVER');
    expect(await failuresOf('mended')).toEqual([]);
  },
);
