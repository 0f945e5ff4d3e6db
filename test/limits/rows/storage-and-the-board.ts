import type { Rows } from '../table.js';

const OWN = 'limits/storage-and-the-board.test.ts';

export const rows: Rows = {
  'Last good versions of a settings file': {
    figures: [1, 4],
    tests: { [OWN]: ['one last good version is kept, and a file too large for a site does not replace it'] },
  },
  'Tries while storage fails; the room to resume': {
    figures: [2, 256],
    tests: { [OWN]: ['failing storage is tried every 2 s, and resumes with 256 KiB free'] },
  },
  'Failed commits in a row': {
    figures: [15],
    tests: { 'storage/damage-by-any-path.test.ts': ['so is one that keeps failing on a disk that works'] },
  },
  'A database whose every page a start checks': {
    figures: [4],
    tests: { [OWN]: ['a start checks every page of a database of %i bytes: %s'] },
  },
  'Readings of the board; the room that ends `low`': {
    figures: [60, 10],
    tests: { [OWN]: ['the board is read each minute, and a low disk needs a tenth more room to be ok'] },
  },
  'Heartbeats under way; their spacing; an answer': {
    figures: [1, 1440, 1],
    tests: {
      [OWN]: [
        'heartbeats are at most a day apart',
        'one heartbeat is under way at a time, and only 1 KiB of its answer is waited for',
      ],
    },
  },
};
