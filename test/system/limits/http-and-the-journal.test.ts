import { expect, test } from 'vitest';
import { recordScenario, tamper } from '../../support/journals.js';
import { explain } from '../../limits/support.js';

test('why follows 100,000 steps, and says where it stops', async () => {
  // Each second adds a chain of some 1,800 steps.
  const { history } = await recordScenario(
    'INIT OR $n = 900 : PROGRAMTIMER t = SET 1\nPROGRAMTIMER t : $n = 1\n$n AND $n < 900 : $n + 1',
    'wait 56s',
  );
  const notes = (await explain(history, '$n')).chain.flatMap((link) => link.notes);
  expect(notes).toEqual(['the chain is followed no further back than 100000 steps', '99920 steps are left out here']);
});

test('why names the origin of a value up to 200,000 inputs back', async () => {
  const { site, history } = await recordScenario('USER go AND $armed = 1 : $n = 1', 'do $armed = 1\nevent USER go');
  const [armed, go] = ['actions', 'event'].map(
    (type) => `(select seq from journal where input ->> 'type' = '${type}')`,
  );
  // Idle inputs come between the two. The state after them is the state before.
  tamper(site, `update journal set seq = seq + 199999 where seq >= ${go}`);
  tamper(
    site,
    `with recursive n(i) as (select 1 union all select i + 1 from n where i < 199999)
     insert into journal (seq, at, input, steps) select seq + i, at, '{"type":"tick"}', '[]' from n, journal where seq = ${armed}`,
  );
  const read = async () =>
    (await explain(history, '$n')).chain
      .flatMap(({ terms = [] }) => terms)
      .flatMap((term) => term.reads)
      .find(({ subject }) => subject === '$armed');
  expect(await read()).toMatchObject({ value: '1', since: { seq: 3 } });
  tamper(site, `delete from journal where seq > ${go}`);
  tamper(
    site,
    `insert into journal (seq, at, input, steps) select seq + 1, at, input, steps from journal where seq = ${go}`,
  );
  expect(await read()).toEqual({ subject: '$armed', value: '1' });
});
