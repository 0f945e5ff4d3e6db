import { expect, test, vi } from 'vitest';
import { loadSite } from '../../api/controller/load-site.js';
import { downloadCalendar } from '../../drivers/calendars/download.js';
import { readInWorker } from '../../drivers/calendars/in-worker.js';
import { readCalendar } from '../../drivers/calendars/read-calendar.js';
import { allDay, always, calendarSite, ics } from '../support/calendars.js';
import { webPeer } from '../support/network-peers.js';
import { rehearse } from '../support/rehearsal.js';
import { makeSite, writeFiles } from '../support/sites.js';
import { calendarJob, fakeTimers, many, messagesOf, stamp, refusalsOf } from './support.js';
import { MIB } from './table.js';

const download = (url: string) =>
  downloadCalendar({ url, tls: undefined, siteFolder: '', signal: new AbortController().signal });

test('a site takes 32 calendars', async () => {
  const filesOf = (count: number) => ({
    // Only a running controller downloads.
    'site.yaml': calendarSite(many(count, (n) => `c${n}: { url: 'http://127.0.0.1/${n}' }`, '\n  ')),
  });
  expect(await refusalsOf(filesOf(32))).toEqual([]);
  expect(await refusalsOf(filesOf(33))).toEqual([expect.stringContaining('at most 32 calendars')]);
});

const bells = (count: number) =>
  `SUMMARY:Bell|DTSTART:${stamp(0)}|DURATION:PT1M|RDATE:${many(count - 1, (n) => stamp(n + 1), ',')}`;
const sized = (bytes: number) => ics(always('Break')).padEnd(bytes);

test.each<[string, number, (n: number) => string, string]>([
  ['bytes of a file', 8 * MIB, sized, '8388608'],
  ['events and repeats', 10_000, (n) => ics(always('Break'), bells(n - 1)), 'over 10000 events'],
])('%s: %i are read, and with one more the calendar keeps its last days', async (_, most, textOf, error) => {
  const at = Date.UTC(2026, 5, 1);
  const site = makeSite({
    'site.yaml': calendarSite('term: { file: term.ics }'),
    'schedules.yaml': '- { group: g, kind: calendar, calendar: term, match: Break }',
    'term.ics': textOf(most),
  });
  const lastGood = await loadSite(site, { at });
  expect(messagesOf(lastGood.findings).join()).not.toContain(error);
  expect(lastGood.calendars.known.get('term')).toBeDefined();
  writeFiles(site, { 'term.ics': textOf(most + 1).replace('Break', 'Other') });
  const past = await loadSite(site, { at, lastGood });
  expect(messagesOf(past.findings).join()).toContain(error);
  expect(past.calendars.known.get('term')).toEqual(lastGood.calendars.known.get('term'));
});

test('a download may have 8 MiB and 3 redirects', async () => {
  const { url } = await webPeer((response, request) => {
    const [redirects, bytes] = request.url.split('/').slice(1).map(Number);
    if (redirects === 0) response.end(sized(bytes));
    else response.writeHead(302, { location: `/${redirects - 1}/${bytes}` }).end();
  });
  expect((await download(`${url}/3/${8 * MIB}`)).length).toBe(8 * MIB);
  await expect(download(`${url}/4/1`)).rejects.toThrow('redirects more than 3 times');
  await expect(download(`${url}/0/${8 * MIB + 1}`)).rejects.toThrow('over 8388608 bytes');
});

test('a download may take 60 s', async () => {
  fakeTimers('Timeout');
  let delayMs = 59_999;
  const { url } = await webPeer((response) => (vi.advanceTimersByTime(delayMs), response.end('in time')));
  expect(String(await download(url))).toBe('in time');
  delayMs++;
  await expect(download(url)).rejects.toThrow('no answer came within 60 s');
});

test('reading a calendar may take 60 s', async () => {
  fakeTimers('Timeout');
  const readIn = (ms: number) => {
    const reading = readInWorker(calendarJob(always('Break')));
    vi.advanceTimersByTime(ms);
    return reading;
  };
  expect((await readIn(59_999)).events).toHaveLength(1);
  const late = await readIn(60_000);
  expect([late.events, messagesOf(late.remarks)]).toEqual([undefined, ['reading it took over 60 s']]);
});

test.each([
  [
    'repeats in a day',
    'FREQ=DAILY;COUNT=24;BYHOUR=0,1,2,3,4,5;BYMINUTE=0,1,2,3',
    24,
    'FREQ=DAILY;COUNT=25;BYHOUR=0,1,2,3,4;BYMINUTE=0,1,2,3,4',
    'more than 24 times a day',
  ],
  ['repeats by the minute', 'FREQ=HOURLY;INTERVAL=2;COUNT=3', 3, 'FREQ=MINUTELY;INTERVAL=120;COUNT=3', 'by the minute'],
])('an event with too many %s is left out, with a warning', async (_, within, count, past, warning) => {
  const read = (rule: string) =>
    readCalendar(
      calendarJob(allDay('Break', '20260601'), `SUMMARY:Odd|DTSTART:20260101T000000Z|DURATION:PT1M|RRULE:${rule}`),
    );
  expect((await read(within)).events).toHaveLength(count + 1);
  expect(await read(past)).toMatchObject({
    events: [expect.arrayContaining(['Break'])],
    remarks: [{ severity: 'warning', message: expect.stringContaining(warning) }],
  });
});

test("a rule's match sees 200 characters of a title", async () => {
  const { logs } = await rehearse('TIMER seen = ON : LOG seen\nTIMER unseen = ON : LOG unseen', 'wait 2d', {
    'site.yaml': calendarSite('term: { file: term.ics }'),
    'schedules.yaml': `
      - { group: seen, kind: calendar, calendar: term, match: xy }
      - { group: unseen, kind: calendar, calendar: term, match: xyz }`,
    'term.ics': ics(allDay('xyz'.padStart(201, '-'), '20260602')),
  });
  expect(logs).toEqual(['seen']);
});

test('a calendar lists 10 faults and counts the rest', async () => {
  const remarksOf = async (count: number) =>
    messagesOf(
      (await readCalendar(calendarJob(always('Break'), ...many(count, (n) => allDay(`e${n}`, '20260230')).split('\n'))))
        .remarks,
    );
  const listed = await remarksOf(10);
  expect(listed).toEqual(Array(10).fill(expect.stringContaining('is left out')));
  expect(await remarksOf(12)).toEqual([...listed, '2 more faults are not listed']);
});
