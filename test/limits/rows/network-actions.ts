import type { Rows } from '../table.js';

export const rows: Rows = {
  'A URL; retries where no connection was made': {
    figures: [8192, 2],
    tests: {
      'limits/network-actions.test.ts': [
        'a URL of 8,192 characters is fetched, and a longer one is refused',
        'a refused connection is tried 2 more times, and then raises ERROR',
      ],
    },
  },
  'URL requests running; to one server; in all for one': {
    figures: [128, 4, 1000],
    tests: {
      'limits/network-actions.test.ts': [
        '128 requests run at once, and the next waits for one to end',
        'one server has 4 requests running and 1,000 in all, and the next is dropped',
      ],
    },
  },
  'Pings running; in all for one host; a time-out; the wait for a turn': {
    figures: [32, 100, 30, 60],
    tests: {
      'limits/network-actions.test.ts': [
        '32 pings run at once, and the next waits',
        'one host has 100 pings, which wait 60 s for their turn, and the rest are dropped',
        'a time-out of 30 s is passed on, and a longer one is refused',
      ],
    },
  },
  "A mail's subject; one exchange": {
    figures: [250, 30],
    tests: {
      'limits/network-actions.test.ts': [
        'a subject is cut after 250 characters',
        'an exchange of %i ms is cut off and tried again only at 30 minutes',
      ],
    },
  },
  "The wait for a relay's connection; its greeting; any other reply": {
    figures: [30, 30, 5, 10],
    tests: {
      'limits/network-actions.test.ts': [
        'a connection that takes %i ms is given up and tried again only at 30 s',
        'a greeting is awaited for 30 s, then twice as long up to 5 minutes, and the mail is tried again',
        'after 10 minutes without a reply, the mail is tried again',
      ],
    },
  },
  "A log file's name": {
    figures: [4, 80],
    tests: {
      'limits/network-actions.test.ts': [
        "a log file's name has 4 parts of 80 characters, and more of either is refused",
      ],
    },
  },
  'A syslog line': {
    figures: [2048],
    tests: {
      'limits/network-actions.test.ts': ['a syslog line of 2,048 characters is read, and a longer one is ignored'],
    },
  },
};
