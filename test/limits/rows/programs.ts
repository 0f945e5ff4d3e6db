import { PROGRAM_LIMITS } from '../../../machines/programs/limits.js';
import { MIB, type Rows } from '../table.js';

const { calls, writes, highestNumber, shortestTimerMs, menuItems, labelLength } = PROGRAM_LIMITS;

export const rows: Rows = {
  "Programs; a program's file": {
    figures: [PROGRAM_LIMITS.programs, PROGRAM_LIMITS.fileBytes / MIB],
    tests: { 'limits/programs.test.ts': ['a site has 16 programs of 1 MB, and more of either is an error'] },
  },
  'Events waiting for one': {
    figures: [PROGRAM_LIMITS.queuedEvents],
    tests: { 'limits/programs.test.ts': ['1,000 events wait for a program, and the rest are dropped and counted'] },
  },
  'Its calls; its writes and log lines': {
    figures: [calls.burst, calls.perSecond, writes.burst, writes.perSecond],
    tests: { 'limits/programs.test.ts': ['its %s are slowed and counted after %i, to %i a second'] },
  },
  'Time to start; to return after `SevEmergExit`': {
    figures: [PROGRAM_LIMITS.startMs / 1000, PROGRAM_LIMITS.exitMs / 1000],
    tests: {
      'limits/programs.test.ts': [
        'a program that never starts is given 30 s each time, with pauses from 0.5 s to a minute',
        'a program that has not returned 5 s after SevEmergExit is killed',
      ],
    },
  },
  'Timer and editor numbers; the shortest repeat; menu items': {
    figures: [0, highestNumber, shortestTimerMs, menuItems, labelLength],
    tests: {
      'limits/programs.test.ts': ['a call takes numbers, a repeat and a menu up to their bounds, and throws past them'],
    },
  },
  'Encoder counts from one change': {
    figures: [PROGRAM_LIMITS.countsAtOnce],
    tests: {
      'drivers/program-host/board.test.ts': [
        'turns the encoder the short way round, and by a bounded number of counts',
      ],
    },
  },
};
