import { ETS_LIMITS as ETS } from '../../../drivers/knx/ets/limits.js';
import { MIB, MILLION, type Rows } from '../table.js';

const row = (figures: number[], title: string) => ({ figures, tests: { 'limits/importing.test.ts': [title] } });

export const rows: Rows = {
  'A CSV, XML or ESF export': row(
    [ETS.exportBytes / MIB, ETS.exportLines],
    'an export may have 16 MiB and 200,000 lines',
  ),
  'An ETS project, unpacked; its part behind a password': row(
    [ETS.unpackedBytes / MIB, ETS.protectedBytes / MIB],
    'a project unpacks to 2,048 MiB, its protected part to 128, and no file to more than it claims',
  ),
  'Its files; the list of them': row(
    [ETS.archiveEntries, ETS.directoryBytes / MIB],
    'a project holds 50,000 files, in a list of 16 MiB',
  ),
  'XML: nesting; from one tag to the next': row(
    [ETS.xmlDepth, ETS.xmlStretch / MIB],
    'XML is 64 deep, with 16 MiB from tag to tag',
  ),
  'Addresses, objects and links; their text': row(
    [ETS.items, ETS.itemCharacters / MILLION],
    '500,000 items and 32 million characters are kept from a file',
  ),
};
