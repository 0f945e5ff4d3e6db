import { TIME_SUBJECT } from '../../calendar/subjects.js';
import { quote } from '../../common/text.js';
import { compare } from '../comparison.js';
import type { Keyword } from '../keyword.js';
import { stableTerm, transientTerm } from '../terms.js';
import { readValue } from '../value.js';

const HHMM = /^(?:(?:[01]?\d|2[0-3])[0-5]\d|2400|0)$/;

export const time: Keyword = {
  name: 'TIME',
  forms: [
    { role: 'event', syntax: 'TIME', meaning: 'a minute has begun' },
    { role: 'event', syntax: 'TIME [=] hhmm', meaning: 'stable; also <, >, <= and >=' },
  ],
  example: 'TIME = 0645 : IO k.boiler = 1',
  differences: 'A time that summer time skips or repeats happens once. Up to five missed minutes are made up.',

  term(reader) {
    if (reader.atBoundary()) return transientTerm(TIME_SUBJECT);
    const operator = reader.operator() ?? '=';
    const start = reader.here();
    const value = readValue(reader, 'a time', { wants: 'number' });
    if (value.constant !== undefined && !HHMM.test(value.constant)) {
      reader.fail(`${quote(value.constant)} is not a time of day`, 'write hours and minutes as in 0830', start);
    }
    if (operator === '=' && value.constant === '2400')
      reader.fail('no minute is called 2400', 'midnight is 0000', start);
    const term = stableTerm(TIME_SUBJECT, operator, value);
    const { constant } = value;
    if (operator !== '=' && constant !== undefined && !['0', '2359'].some((end) => compare(end, operator, constant)))
      reader.warn(start, `TIME ${operator} ${constant} never holds`, 'a day runs from 0000 to 2359');
    return Object.assign(term, { momentary: operator === '=' });
  },
};
