// Comparisons with fixed text that cannot mean what they say.
import { warning, type Diagnostic } from '../common/findings.js';
import { quote } from '../common/text.js';
import { CONNECTION_POINT, isFailureWord, splitPoint } from '../datapoints.js';
import type { SiteFacts } from '../site/site-facts.js';
import { compare, toNumber, type Operator } from './comparison.js';
import type { Reader } from './reader.js';
import { isPointSubject, pointOf } from './subjects.js';
import { readValue, type RuleValue } from './value.js';

/** `1e3` is a thousand to anyone, but `00E123` and `12E3` are more likely hexadecimal. */
const HEX_LIKE = /^(?:0|\d{2,})e\d+$|^\de\d{3}$/i;

/** `states` only names values for the console. */
function shownOnly({ pointSettings }: SiteFacts, name: string, word: string): string | undefined {
  const states = Object.entries(pointSettings.of(name).states ?? {});
  const value = states.find(([, shown]) => shown.toLowerCase() === word.toLowerCase())?.[0];
  if (value === undefined || states.some(([each]) => compare(each, '=', word))) return undefined;
  return `that is the console's word for ${value}, so write ${value}`;
}

export function neverRead(site: SiteFacts, name: string, word: string): Diagnostic | undefined {
  const { server, point } = splitPoint(name);
  const spec = isFailureWord(word) ? undefined : site.points.get(server)?.(point);
  const isConnection = spec && point === CONNECTION_POINT && !/^(online|offline)$/i.test(word);
  const hint = isConnection
    ? 'it reads online or offline'
    : (spec?.neverReads?.(word) ?? (spec && shownOnly(site, name, word)));
  return hint === undefined ? undefined : warning(`${name} never reads ${quote(word)}`, hint);
}

/** Reads what `subject` is compared with. */
export function readCompared(reader: Reader, subject: string, operator: Operator): RuleValue {
  const start = reader.here();
  const checksBefore = reader.checks.length;
  const isOrder = operator !== '=' && operator !== '!=';
  const value = readValue(reader, 'a value', isOrder ? { wants: 'number' } : {});
  const { constant } = value;
  if (constant === undefined) return value;
  // A value such as 21-2 has a finding already.
  if (reader.checks.length > checksBefore && !/^\p{L}[^(]*$/u.test(constant)) return value;
  const isNumber = toNumber(constant) !== undefined;
  if (isOrder) {
    const hint = /^\p{L}[^.]*\../u.test(constant) ? 'put IO before a datapoint' : 'write a number, with no unit';
    if (!isNumber) reader.warn(start, `${operator} never holds, since ${quote(constant)} is not a number`, hint);
  } else if (
    isNumber &&
    !value.keepsCodes &&
    (HEX_LIKE.test(constant) || (isPointSubject(subject) && /^00\d+$/.test(constant)))
  ) {
    const message = `${constant} is read as the number ${toNumber(constant)}, which other codes equal too`;
    reader.warn(start, message, `write a code in quotes: "${constant}"`);
  } else if (isPointSubject(subject) && value.isWord('STALE')) {
    reader.warn(start, 'this waits for the text "stale"', `write STALE ${pointOf(subject)}`);
  } else if (isPointSubject(subject)) reader.check(start, (site) => neverRead(site, pointOf(subject), constant));
  return value;
}
