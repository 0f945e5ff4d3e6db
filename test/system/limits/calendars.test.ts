import { expect, test } from 'vitest';
import { readInWorker } from '../../../drivers/calendars/in-worker.js';
import { readCalendar } from '../../../drivers/calendars/read-calendar.js';
import { always, ics } from '../../support/calendars.js';
import { calendarJob, messagesOf, stamp } from '../../limits/support.js';

test('a calendar that outgrows the memory of its reader is refused, and the next is read', async () => {
  // Longer than a file may be, which is the quickest way to fill the heap.
  const { events, remarks } = await readInWorker({ ...calendarJob(), text: ics(`X:${'\nA:b'.repeat(12e6)}`) });
  expect([events, messagesOf(remarks)]).toEqual([undefined, [expect.stringContaining('memory limit')]]);
  expect((await readInWorker(calendarJob(always('Break')))).events).toHaveLength(1);
});

test('the search for repeats takes 10,000 steps', async () => {
  // Each step is a day, and only the last repeat falls in this year.
  const read = (days: number) => {
    const start = stamp(-24 * (days - 1));
    return readCalendar(
      calendarJob(always('Break'), `SUMMARY:Odd|DTSTART:${start}|DURATION:PT1M|RRULE:FREQ=DAILY;COUNT=${days}`),
    );
  };
  expect(await read(9990)).toMatchObject({
    events: expect.arrayContaining([expect.arrayContaining(['Odd'])]),
    remarks: [],
  });
  expect(await read(10_010)).toMatchObject({
    events: [expect.arrayContaining(['Break'])],
    remarks: [{ severity: 'warning', message: expect.stringContaining('found no end') }],
  });
});
