import { type OutputPoint, outputPoint } from '../connections/addresses.js';
import { toNumber } from './comparison.js';
import type { Reader } from './reader.js';
import { checkWrite, readPointName } from './references.js';
import { pointSubject, type Scope } from './subjects.js';
import { readTargets } from './terms.js';
import { readValue, type RuleValue } from './value.js';

const flipped = (current: string | undefined): string => (!current || toNumber(current) === 0 ? '1' : '0');

/** The datapoints of one action, and the value that they are given. */
class Outputs {
  constructor(
    readonly points: readonly OutputPoint[],
    /** The value's text, where it can change. FLIP is worked out once. */
    readonly source: string | undefined,
    /** Fixed text is kept as that alone. Undefined for FLIP. */
    private readonly value: RuleValue | string | undefined,
  ) {}

  valueFor({ point }: OutputPoint, scope: Scope): string | undefined {
    const { value } = this;
    if (value === undefined) return flipped(scope.read(pointSubject(point)));
    return typeof value === 'string' ? value : value.unlessUndefined(scope);
  }

  /** Throws `NoValue` where a formula has none. */
  requireValue(scope: Scope): void {
    if (typeof this.value === 'object' && this.value.hasFormula) this.value.text(scope);
  }
}

/** Reads `point ... = value`, as IO, LOCK and OVERRIDE take it. */
export function readOutputs(reader: Reader, keyword: string): Outputs {
  const targets = readTargets(reader, () => ({ offset: reader.here(), output: outputPoint(readPointName(reader)) }));
  const start = reader.here();
  const value = readValue(reader);
  const flips = value.isWord('FLIP');
  const constant = flips ? undefined : value.constant;
  for (const {
    offset,
    output: { point },
  } of targets) {
    reader.use(pointSubject(point), 'raises', constant);
    reader.check(offset, (site) => checkWrite(site, point, constant));
    if (reader.inWhile) reader.targets.push(`${keyword} ${point}`);
  }
  return new Outputs(
    targets.map(({ output }) => output),
    value.constant === undefined ? reader.text.slice(start, reader.offset).trim() : undefined,
    flips ? undefined : (constant ?? value),
  );
}
