import { POINT_WRITES, REPORTS } from '../../connections/addresses.js';
import { neverRead } from '../check-comparisons.js';
import type { Keyword } from '../keyword.js';
import { readOutputs } from '../outputs.js';
import { readPointName, readWatchedPoint } from '../references.js';
import { pointSubject } from '../subjects.js';
import { readStateTerm } from '../terms.js';
import { readValue, type RuleValue } from '../value.js';

export const io: Keyword = {
  name: 'IO',
  forms: [
    { role: 'event', syntax: 'IO point', meaning: 'the datapoint has changed' },
    { role: 'event', syntax: 'IO point = value', meaning: 'stable; also <, >, <= and >=' },
    { role: 'action', syntax: 'IO point ... = value', meaning: 'writes to each datapoint' },
    { role: 'action', syntax: 'IO point ... = FLIP', meaning: 'writes 1 where it reads 0, off or nothing, else 0' },
  ],
  example: 'IO k.button = 1 : IO k.hall k.stairs = FLIP',
  differences: 'A comparison fires when it becomes true, unless `rules.firing` is `every`.',

  term: (reader) => readStateTerm(reader, readWatchedPoint(reader)),

  action(reader) {
    const outputs = readOutputs(reader, 'IO');
    return (host) => {
      for (const output of outputs.points)
        host.tell(POINT_WRITES, {
          spelled: output.spelled,
          point: output.point,
          value: outputs.valueFor(output, host),
          source: outputs.source,
        });
      outputs.requireValue(host);
    };
  },

  event(reader) {
    const reports = new Map<string, RuleValue>();
    do {
      if (reports.size > 0 && !reader.takeWord('IO'))
        reader.expected('IO', 'only readings arrive together, as in IO k.a = 1, IO k.b = 2');
      const start = reader.here();
      const point = readPointName(reader).toLowerCase();
      if (reports.has(point)) reader.fail(`${point} is given twice`, undefined, start);
      reader.expect('=', 'this event needs a value');
      const value = readValue(reader);
      reports.set(point, value);
      reader.use(pointSubject(point), 'raises', value.constant);
      reader.check(start, (site) =>
        value.constant === undefined ? undefined : neverRead(site, point, value.constant),
      );
    } while (reader.take(','));
    return (host) =>
      host.tell(
        REPORTS,
        [...reports].map(([point, value]) => ({ point, value: value.text(host) })),
      );
  },
};
