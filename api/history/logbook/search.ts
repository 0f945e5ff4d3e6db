import { TypedName } from '../../../actors/replay/names.js';
import { escapeRegExp } from '../../../machines/common/text.js';
import { withoutUrlKeys } from '../../../machines/services/url-keys.js';
import type { Happening } from './happenings.js';
import type { Wording } from './wording.js';

/** Whether a text has every word, in any case. A number is whole, so that `room 3` finds neither room 30 nor room 13. */
export function wordsMatcher(search: string): (text: string) => boolean {
  const patterns = search
    .split(/\s+/)
    .filter(Boolean)
    .map((word) => escapeRegExp(word).replace(/^\d/, '(?<!\\d)$&').replace(/\d$/, '$&(?!\\d)'))
    .map((source) => new RegExp(source, 'iu'));
  return (text) => patterns.every((pattern) => pattern.test(text));
}

export interface LogbookFilter {
  /** Words from a label, a name, a person's name, a rule's place or a message. */
  readonly search?: string | undefined;
  /** The whole name of one datapoint, variable, group or alarm. */
  readonly name?: string | undefined;
}

/** It looks only at what the reader may see, or a search would confirm a guess at the rest. */
export function happeningMatcher({ search, name }: LogbookFilter, words: Wording): (happening: Happening) => boolean {
  const [typed, hasWords] = [name === undefined ? undefined : new TypedName(name), wordsMatcher(search ?? '')];
  return (happening) => {
    const { subject = '', by = '', rule = '', topic } = happening;
    if (typed && !typed.fits(withoutUrlKeys(subject))) return false;
    if (search === undefined) return true;
    const message = topic === 'system' || topic === 'alarm' ? happening.text(false) : '';
    const place = search.includes(':') ? rule : '';
    return hasWords(`${words.label(subject)} ${withoutUrlKeys(subject)} ${by} ${place} ${message}`);
  };
}
