import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { simulate } from '../../../api/index.js';
import { tableText } from '../../../api/loggers/table-text.js';
import { PAGE_ROWS } from '../../../storage/loggers/logger-reader.js';
import { logged, siteYaml } from '../../storage/loggers/logged-site.js';
import { TOKEN, castellan, runSite } from '../../support/processes.js';
import { makeSite } from '../../support/sites.js';

async function meteredSite(settings = '{ type: counter }') {
  const site = makeSite({ 'site.yaml': siteYaml(settings, 'Europe/Rome'), 'events.txt': '' });
  const days = [100, 101.5, 104, 108].map((reading) => `do DATALOGGER m = ${reading}\nwait 1d`);
  await simulate({ site, scenario: ['start 2020-06-01 10:00', ...days].join('\n'), data: join(site, 'data') });
  return site;
}

describe('castellan export', () => {
  it('prints the rows that start within the span, as CSV or JSON', async () => {
    const site = await meteredSite();
    const span = ['export', site, 'M', '--from', '2020-06-02', '--to', '2020-06-04'];
    const [csv, json] = await Promise.all([castellan(span), castellan([...span, '--by', 'hour', '--format', 'json'])]);
    expect(csv).toEqual({
      code: 0,
      stderr: '',
      stdout: 'start,value\n2020-06-02T00:00:00+02:00,1.5\n2020-06-03T00:00:00+02:00,2.5\n',
    });
    expect(JSON.parse(json.stdout)).toEqual([
      { start: '2020-06-02T10:00:00+02:00', value: 1.5 },
      { start: '2020-06-03T10:00:00+02:00', value: 2.5 },
    ]);
  });

  it.each([
    [['mm'], 'declares no logger "mm"'],
    [['m', '--by', 'week'], 'hour, day, month, sample'],
    [['m', '--from', 'soon'], '--from "soon" is not a time'],
    [['m'], 'holds no database'],
  ])('refuses %j', async (args, cause) => {
    const site = makeSite({ 'site.yaml': siteYaml('{ type: counter }') });
    expect(await castellan(['export', site, ...args])).toEqual({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining(cause),
    });
  });
});

describe('a table', () => {
  it('is whole across pages, also where one millisecond holds several samples', async () => {
    const files = {
      'events.txt':
        'INIT : PROGRAMTIMER t = REPEAT 3600\nPROGRAMTIMER t : $n + 1, DATALOGGER m = $n, DATALOGGER m = $n, DATALOGGER m = $n',
    };
    const hours = PAGE_ROWS + 5;
    const { rows } = await logged('{ type: range }', [`wait ${hours}h`], 'UTC', files);
    const values = (by: 'hour' | 'sample') => rows(by).map((row) => Number(row.split(',')[1]));
    const expected = Array.from({ length: hours }, (_, index) => index + 1);
    expect(values('hour')).toEqual(expected);
    expect(values('sample')).toEqual(expected.flatMap((value) => [value, value, value]));
  });

  it('keeps text from becoming a formula, and numbers as they are', () => {
    const columns = ['start', '=1+1', '@a', '-b', ' +c', 'd,"e"', 'f;=2', '\t=g'];
    expect([...tableText({ columns, pages: [[['t', '-2']]] }, 'csv')].join('')).toBe(
      `start,'=1+1,'@a,'-b,' +c,"d,""e""","f;'=2",\\t=g\nt,-2\n`,
    );
  });

  it('is valid JSON with no page or several', () => {
    const parse = (pages: [string, string][][]) =>
      JSON.parse([...tableText({ columns: ['start', 'a"b'], pages }, 'json')].join(''));
    expect(parse([])).toEqual([]);
    expect(parse([[['t', '1']], [['u', '2']]])).toEqual([
      { start: 't', 'a"b': 1 },
      { start: 'u', 'a"b': 2 },
    ]);
  });
});

describe('a running controller', () => {
  it('serves its loggers, and purges what is too old', async () => {
    const site = await meteredSite('{ type: counter, rate: 2, retention: { hours: 1 } }');
    const { url, call, actions } = await runSite(site);
    await expect.poll(async () => (await call('/api/loggers/m?by=hour')).body, { timeout: 20_000 }).toHaveLength(2);
    expect((await call('/api/loggers')).body).toEqual({
      loggers: [
        {
          name: 'm',
          type: 'counter',
          columns: ['start', 'value', 'cost'],
          first: '2020-06-01T00:00:00+02:00',
          last: '2020-06-04T10:00:00+02:00',
        },
      ],
    });
    expect((await call('/api/loggers/m?from=2020-06-04T00:00:00+02:00')).body).toEqual([
      { start: '2020-06-04T00:00:00+02:00', value: 4, cost: 8 },
    ]);

    await actions('DATALOGGER m = 109');
    const download = await fetch(`${url}/api/loggers/m?by=month&format=csv`, {
      headers: { authorization: `Bearer ${TOKEN}` },
    });
    expect(download.headers.get('content-disposition')).toBe('attachment; filename="m-month.csv"');
    const text = await download.text();
    expect(text).toMatch(/^start,value,cost\n2020-06-01T00:00:00\+02:00,8,16\n\S+,1,2\n$/);
    expect((await castellan(['export', site, 'm', '--by', 'month'])).stdout).toBe(text);

    const refused = [
      'x',
      'm?by=week',
      'm?by=day&by=hour',
      'm?form=2020-01-01',
      'm?to=soon',
      'm?from=2021-01-01&to=2020-01-01',
    ];
    const statuses = await Promise.all(refused.map(async (path) => (await call(`/api/loggers/${path}`)).status));
    expect(statuses).toEqual([404, 400, 400, 400, 400, 400]);
    expect((await fetch(`${url}/api/loggers/m`)).status).toBe(401);
  });
});
