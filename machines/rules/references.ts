import { type Diagnostic, warning } from '../common/findings.js';
import { LIMITS } from '../common/limits.js';
import { didYouMean, quote } from '../common/text.js';
import { UserError } from '../common/user-error.js';
import { CONNECTION_POINT, splitPoint, SYSTEM_SERVER, writeRefusal } from '../datapoints.js';
import type { SiteFacts } from '../site/site-facts.js';
import { unaskedPoint } from '../site/unasked-points.js';
import { BUILT_INS, type BuiltIn } from './built-ins.js';
import { Reader, SyntaxFault } from './reader.js';
import { isVariableSubject, pointSubject } from './subjects.js';

// A hyphen belongs to the name only before a letter, so that `$n-1` subtracts.
const VARIABLE = /\$[\p{L}\p{N}_]+(?:(?:\.|-(?=\p{L}))[\p{L}\p{N}_]+)*!?/uy;
const BUILT_IN = /\$[a-z]+(?::[a-z]+\$|\$(?![\p{L}\p{N}_]))/iuy;
const BUILT_IN_BEFORE_TEXT = /\$[a-z]+\$/iy;

/** Reads `$name` or `$BUILT:IN$`, and returns its subject. */
export function readVariable(reader: Reader): string | undefined {
  const start = reader.here();
  const lookUp = (name = ''): BuiltIn | undefined =>
    [BUILT_INS.get(name.toUpperCase())].find((each) => reader.knows(each));
  const known = lookUp(reader.sees(BUILT_IN_BEFORE_TEXT));
  const builtInName = reader.match(known ? BUILT_IN_BEFORE_TEXT : BUILT_IN)?.toUpperCase();
  if (builtInName !== undefined) {
    const builtIn = lookUp(builtInName);
    if (!builtIn) reader.fail(`there is no built-in ${builtInName}`, didYouMean(builtInName, BUILT_INS.keys()), start);
    return builtIn.subject ?? builtInName;
  }
  const name = reader.match(VARIABLE)?.toLowerCase();
  if (name?.endsWith('!') && reader.inCondition && reader.text.startsWith('=', reader.offset))
    reader.warn(
      start,
      `this compares the variable ${name} with =`,
      `for "not equal", put a space before !=; for this variable, put one after it`,
    );
  if (name && name.length > LIMITS.nameLength)
    reader.fail(`a name has at most ${LIMITS.nameLength} characters`, undefined, start);
  return name;
}

/** The subject of a variable that code names. Throws a `UserError` for any other text. */
export function variableNamed(name: string): string {
  const reader = new Reader(name);
  try {
    const subject = readVariable(reader);
    if (subject !== undefined && reader.peek() === '') return subject;
  } catch (error) {
    throw error instanceof SyntaxFault ? new UserError(error.message) : error;
  }
  throw new UserError(`${quote(name)} is not a variable; write $ and then letters, digits or _`);
}

/** Notes that a rule reads a variable, and warns if nothing writes it. */
export function noteVariableRead(reader: Reader, subject: string, offset: number): void {
  reader.use(subject, 'reads');
  if (!isVariableSubject(subject) || BUILT_INS.has(subject)) return;
  reader.check(offset, ({ ruleSet }) => {
    if (ruleSet.writes(subject)) return undefined;
    const hint = didYouMean(
      subject,
      ruleSet.writtenNames('$').map((name) => `$${name}`),
    );
    return warning(`${subject} is read, but no rule writes it`, hint);
  });
}

/** Reads `server.point`, in the case that it was written in. */
export function readPointName(reader: Reader): string {
  const start = reader.here();
  const name = reader.name('a datapoint');
  if (!/^[^.]+\..+$/s.test(name))
    reader.fail(`${quote(name)} is not a datapoint`, 'write server.point, as in k.1', start);
  return name;
}

export function undeclaredServer(site: SiteFacts, server: string): Diagnostic | undefined {
  if (site.points.has(server)) return undefined;
  const hint = didYouMean(server, site.points.keys()) ?? 'add it under ioServers';
  return warning(`the server ${quote(server)} is not declared in site.yaml`, hint);
}

/** Reads a datapoint whose value the rule looks at, and returns its subject. */
export function readWatchedPoint(reader: Reader): string {
  const start = reader.here();
  const name = readPointName(reader).toLowerCase();
  const { server, point } = splitPoint(name);
  const subject = reader.use(pointSubject(name), 'reads');
  reader.check(start, (site) => {
    const table = site.points.get(server);
    if (!table) return server === SYSTEM_SERVER ? undefined : undeclaredServer(site, server);
    if (point === CONNECTION_POINT || table(point)?.readable) return unaskedPoint(site, name);
    return warning(
      `${server} never reports a datapoint ${quote(point)}`,
      table(point)?.doubt ?? table(point)?.whyNotWritable,
    );
  });
  return subject;
}

export function checkWrite(site: SiteFacts, name: string, constant: string | undefined): Diagnostic | undefined {
  const { server, point } = splitPoint(name);
  const table = site.points.get(server);
  if (!table) return undeclaredServer(site, server);
  const spec = table(point);
  const refusal = writeRefusal(spec, constant);
  if (refusal === undefined) return spec?.doubt === undefined ? undefined : warning(`${name}: ${spec.doubt}`);
  const what = constant === undefined ? '' : `${quote(constant)} `;
  return { severity: spec ? 'error' : 'warning', message: `cannot write ${what}to ${name}: ${refusal}` };
}
