import type { SeqRange } from '../../actors/replay/archive.js';
import { quote } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';
import type { Query } from '../http/read-request.js';
import type { History } from './history.js';

export function wholeNumber(query: Query, key: string): number | undefined {
  const text = query[key];
  if (text !== undefined && !/^\d{1,15}$/.test(text))
    throw new UserError(`${key} ${quote(text)} is not a whole number`);
  return text === undefined ? undefined : Number(text);
}

export function seqAsked(history: History, query: Query): number {
  if (query['seq'] !== undefined && query['at'] !== undefined) throw new UserError('give at or seq, not both');
  return wholeNumber(query, 'seq') ?? history.typedSeq('at', query['at']);
}

/** The inputs within `from` and `to`, which are times, and between `after` and `before`, which are numbers. */
export function rangeAsked(history: History, query: Query): SeqRange {
  const { fromSeq, toSeq } = history.typedRange(query, '');
  return {
    fromSeq: Math.max(fromSeq, (wholeNumber(query, 'after') ?? 0) + 1),
    toSeq: Math.min(toSeq, (wholeNumber(query, 'before') ?? Infinity) - 1),
  };
}
