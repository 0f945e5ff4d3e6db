import { preciseTime } from '../../../actors/replay/describe.js';
import { describeObstacle } from '../../../actors/replay/obstacle.js';
import { type RuleExplanation, type RuleOutcome, whyNot } from '../../../actors/replay/why-not.js';
import { why } from '../../../actors/replay/why.js';
import type { Zone } from '../../../machines/calendar/zone.js';
import { UserError } from '../../../machines/common/user-error.js';
import type { SiteOptions } from '../../cli/conventions.js';
import { printAnswer } from '../../cli/output.js';
import { chainLines, termLines } from '../chain-lines.js';
import { withHistory } from '../open-history.js';

export interface WhyOptions extends SiteOptions {
  readonly rule?: string;
  readonly at?: string;
  readonly json?: boolean;
}

const OUTCOMES: Readonly<Record<RuleOutcome, string>> = {
  fired: 'it fired',
  failed: 'it did not fire: its condition did not hold',
  unchanged: 'it did not fire: its condition held, but no term had just become true',
  suppressed: 'it did not fire: its chain was cut as a loop, or the same jump of the clock had fired it already',
  absent: 'it did not fire: the rule was not in force yet, or the journal no longer tells',
};

function* ruleLines({ rule, text, occasions, terms, standing }: RuleExplanation, zone: Zone): Generator<string> {
  yield `${rule}  ${text}`;
  for (const occasion of occasions) {
    yield `${preciseTime(occasion.at, zone)} #${occasion.seq} ${occasion.event}`;
    yield `  ${OUTCOMES[occasion.outcome]}`;
    yield* termLines(occasion.terms, zone, true);
  }
  if (!terms) return;
  yield standing === undefined
    ? 'It did not fire: the journal holds no event that it was judged for. Its terms stood so:'
    : `  ${standing}`;
  yield* termLines(terms, zone, standing === undefined);
}

export function explain(site: string, name: string | undefined, { data, rule, at, json }: WhyOptions): Promise<void> {
  if (name === undefined && rule === undefined) throw new UserError('give a NAME to explain, or --rule FILE:LINE');
  if (name !== undefined && rule !== undefined) console.error('with --rule, NAME is left aside');
  return withHistory(site, data, async (history) => {
    const { zone } = history;
    const seq = history.typedSeq('--at', at);
    if (rule !== undefined) {
      const { obstacle, ...answer } = await whyNot(history, rule, seq, zone, { at: history.endOf('--at', at) });
      if (obstacle) console.error(describeObstacle(obstacle, (time) => zone.format(time)));
      printAnswer(json, answer, ruleLines(answer, zone));
    } else if (name !== undefined) {
      const answer = await why(history, name, seq, zone);
      printAnswer(json, answer, chainLines(answer, zone));
    }
  });
}
