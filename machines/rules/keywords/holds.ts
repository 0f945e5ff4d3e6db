import { warning } from '../../common/findings.js';
import { didYouMean } from '../../common/text.js';
import { HOLD_ENDS, type HoldKind, HOLDS, holdSubject } from '../../holds/addresses.js';
import { millisecondsOf, readDuration } from '../delay.js';
import type { Keyword } from '../keyword.js';
import { readOutputs } from '../outputs.js';
import { checkWrite, readPointName } from '../references.js';
import { readSwitchTerm, withInitial } from '../terms.js';

function holdKeyword(kind: HoldKind, meaning: string, example: string): Keyword {
  const name = kind.toUpperCase();
  return {
    name,
    since: 'buildingWords',
    forms: [
      { role: 'action', syntax: `${name} point ... = value [FOR seconds]`, meaning },
      { role: 'event', syntax: `${name} point = ON`, meaning: `stable: the datapoint has such a hold; also OFF` },
    ],
    example,
    differences: 'An addition. See [holds.md](holds.md).',

    term(reader) {
      const start = reader.here();
      const point = readPointName(reader).toLowerCase();
      const subject = holdSubject(kind, point);
      reader.check(start, ({ ruleSet, pointSettings }) =>
        ruleSet.writes(subject) || (kind === 'override' && pointSettings.of(point).overrideMinutes)
          ? undefined
          : warning(
              `no rule puts ${kind === 'lock' ? 'a lock' : 'an override'} on ${point}`,
              didYouMean(point, ruleSet.writtenNames(holdSubject(kind, ''))),
            ),
      );
      return withInitial(readSwitchTerm(reader, subject, 'a hold'), 'OFF');
    },

    action(reader) {
      reader.inHold = true;
      const outputs = readOutputs(reader, name);
      if (reader.inWhile && reader.seesFor())
        reader.fail(
          'in a WHILE rule a hold lasts as long as the state',
          'put the FOR after UNTIL, or use an ordinary rule',
        );
      const duration = reader.seesFor() && reader.takeWord('FOR') ? readDuration(reader) : undefined;
      reader.inHold = false;
      for (const { point } of outputs.points) reader.use(holdSubject(kind, point), 'raises', 'ON');
      return (host) => {
        const durationMs = duration && millisecondsOf(duration, host);
        if (duration && durationMs === undefined) return;
        for (const output of outputs.points)
          host.tell(HOLDS, {
            ...output,
            kind,
            value: outputs.valueFor(output, host),
            source: outputs.source,
            durationMs,
          });
        outputs.requireValue(host);
      };
    },
  };
}

function endKeyword(name: string, kind: HoldKind, example: string): Keyword {
  return {
    name,
    since: 'buildingWords',
    forms: [
      {
        role: 'action',
        syntax: `${name} point ...`,
        meaning: `ends the ${kind}s on each datapoint that no WHILE rule owns`,
      },
    ],
    example,
    action(reader) {
      const points: string[] = [];
      do {
        const start = reader.here();
        const point = readPointName(reader).toLowerCase();
        reader.check(start, (site) => checkWrite(site, point, undefined));
        points.push(point);
      } while (!reader.atBoundary());
      return (host) => points.forEach((point) => host.tell(HOLD_ENDS, { kind, point }));
    },
  };
}

export const HOLD_KEYWORDS: readonly Keyword[] = [
  holdKeyword(
    'lock',
    "writes the value, and holds back every other write, a person's too",
    'USER cleaning : LOCK k.south = up FOR 2h',
  ),
  endKeyword('UNLOCK', 'lock', 'USER done : UNLOCK k.south'),
  holdKeyword(
    'override',
    "writes the value, and holds back the rules' writes",
    'USER film : OVERRIDE k.light.1 = 0 FOR 3h',
  ),
  endKeyword('RELEASE', 'override', 'USER auto : RELEASE k.light.1'),
];
