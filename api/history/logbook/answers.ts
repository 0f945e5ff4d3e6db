// What the logbook's routes answer. It is loaded at the first question.
import { Reasons } from '../../../actors/replay/reasons.js';
import { MINUTE_MS } from '../../../machines/common/durations.js';
import { UserError } from '../../../machines/common/user-error.js';
import type { Controller } from '../../controller/controller.js';
import { catalogueOf } from '../../controller/point-catalogue.js';
import type { Query } from '../../http/read-request.js';
import type { LogbookPage } from '../../web/protocol.js';
import type { History } from '../history.js';
import { rangeAsked, seqAsked } from '../query-values.js';
import { plainWhy, plainWhyNot } from './plain-why.js';
import { readLogbook } from './read-logbook.js';
import { ruleChoices } from './rule-choices.js';
import { Wording } from './wording.js';

const LONGEST_SEARCH = 200;
/** A paused replay holds a second copy of the state. */
const REASONS_KEPT_MS = 5 * MINUTE_MS;

/** By runtime, since the next one may have another journal, as after a failover. */
const keptReasons = new WeakMap<object, { reasons: Reasons; timer: NodeJS.Timeout }>();

function reasonsOf({ runtime }: Controller): Reasons {
  if (!runtime) return new Reasons();
  const kept = keptReasons.get(runtime) ?? {
    reasons: new Reasons(),
    timer: setTimeout(() => keptReasons.delete(runtime), REASONS_KEPT_MS).unref(),
  };
  keptReasons.set(runtime, kept);
  kept.timer.refresh();
  return kept.reasons;
}

function wordingOf(controller: Controller): Wording {
  const catalogue = catalogueOf(controller);
  return new Wording((point) => catalogue.info(point));
}

function searchOf({ search }: Query): string | undefined {
  if ((search?.length ?? 0) > LONGEST_SEARCH) throw new UserError(`a search has at most ${LONGEST_SEARCH} characters`);
  return search;
}

export function page(
  controller: Controller,
  history: History,
  query: Query,
  showsRules: boolean,
): Promise<LogbookPage> {
  const asked = {
    ...rangeAsked(history, query),
    search: searchOf(query),
    name: query['name'],
    withRoutine: query['routine'] !== undefined,
    showsRules,
  };
  return readLogbook(history, asked, wordingOf(controller), { reasons: reasonsOf(controller) });
}

export function explanation(
  controller: Controller,
  history: History,
  query: Query,
  showsRules: boolean,
): Promise<object> {
  const [{ name, rule }, seq, words] = [query, seqAsked(history, query), wordingOf(controller)];
  if (name !== undefined && rule === undefined) return plainWhy(history, name, seq, history.zone, words);
  const at = query['seq'] === undefined ? (history.endOf('at', query['at']) ?? Date.now()) : undefined;
  if (rule !== undefined && name === undefined)
    return plainWhyNot(history, rule, seq, history.zone, words, showsRules, at);
  throw new UserError('give either name or rule');
}

export const rules = (controller: Controller, query: Query): object =>
  ruleChoices(controller.site.site.ruleSet.all, searchOf(query) ?? '', wordingOf(controller));
