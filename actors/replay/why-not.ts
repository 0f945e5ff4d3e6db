import type { Zone } from '../../machines/calendar/zone.js';
import { MINUTE_MS } from '../../machines/common/durations.js';
import { didYouMean, listed } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';
import { holds, subjectsOf } from '../../machines/rules/condition.js';
import type { RuleSet } from '../../machines/rules/rule-set.js';
import type { Rule } from '../../machines/rules/rule.js';
import type { AnyRule } from '../../machines/rules/rule.js';
import { scopeOf } from '../state-view.js';
import { asEvent, ruleRun, stepCause } from '../steps.js';
import type { Supervisor } from '../supervisor.js';
import type { Archive } from './archive.js';
import { describeStep } from './describe.js';
import { type JournalStep, stepsBack } from './entries.js';
import { type Fact, formulaFacts, ruleFacts, whileFacts } from './facts.js';
import { needle, rulePlace } from './names.js';
import { blockedGroup, type RuleObstacle } from './obstacle.js';
import { outageAt } from './outages.js';
import { Playback, supervisorAt } from './playback.js';
import { countsOf, standingOf } from './standing.js';
import { evaluateAgain, flattened, LOOK_BACK_INPUTS, type TermSeen, termsSeen, traceReads } from './terms-seen.js';

/** A condition with more subjects is looked for with no coarse filter. */
const MOST_NEEDLES = 50;

/** `failed`: its condition did not hold. `unchanged`: it held, but no term had just become true. */
export type RuleOutcome = 'fired' | 'failed' | 'unchanged' | 'suppressed' | 'absent';

/** An event that concerned a rule, and what came of it. */
export interface RuleEvaluation {
  readonly seq: number;
  readonly at: number;
  readonly event: string;
  readonly outcome: RuleOutcome;
  readonly terms: readonly TermSeen[];
  /** Only `withFacts`: why its condition held, or did not. */
  readonly facts?: readonly Fact[];
}

export interface RuleExplanation {
  readonly rule: string;
  readonly text: string;
  /** The last event that could have fired it, and the last on any of its subjects if that came later. */
  readonly occasions: readonly RuleEvaluation[];
  /** Where no event has concerned it: its terms at the time asked for. */
  readonly terms?: readonly TermSeen[];
  /** For a WHILE rule, a LET or a DEFAULT, which follow no event: how it stood then. */
  readonly standing?: string;
  /** What was in its way at the time asked about. */
  readonly obstacle?: RuleObstacle;
  /** Only `withFacts`: why it stood so. */
  readonly facts?: readonly Fact[];
}

function findRule({ all: rules, faults }: RuleSet, text: string, showsRules: boolean): AnyRule {
  const { file, line, item } = rulePlace(text);
  const isInFile = (each: { file: string }): boolean => each.file.toLowerCase() === file.toLowerCase();
  const there = rules.filter(
    (each) => isInFile(each) && each.line <= line && line < each.line + each.text.split('\n').length,
  );
  const [first] = there;
  const wanted =
    item === undefined && there.length === 1
      ? first
      : there.find((each) => each.item?.toLowerCase() === item?.toLowerCase());
  if (wanted) return wanted;
  const items = there.flatMap((each) => each.item ?? []);
  if (first)
    throw new UserError(`${file}:${line} stands for ${listed(items) || 'no item'}; name one rule, as in ${first.id}`);
  const rule = rules.findLast((each) => isInFile(each) && each.line <= line);
  const fault = faults.find((each) => isInFile(each) && (each.line === line || each.message.endsWith(`:${line})`)));
  // A fault's message quotes the rule.
  const cause = fault && showsRules ? `: ${fault.message}` : '';
  if (fault) throw new UserError(`${file}:${line} could not fire: it is faulty, and was skipped${cause}`);
  const hint = rule ? `the one before it is ${rule.id}` : didYouMean(file, new Set(rules.map((each) => each.file)));
  throw new UserError(`no rule was in force at ${file}:${line} then${hint ? `; ${hint}` : ''}`);
}

async function lastEvents(archive: Archive, ruleSet: RuleSet, rule: Rule, toSeq: number): Promise<JournalStep[]> {
  const subjects = new Set(subjectsOf(rule.condition));
  const containing = subjects.size > MOST_NEEDLES ? undefined : [...subjects].map((each) => `"${needle(each)}"`);
  let latest: JournalStep | undefined;
  for await (const place of stepsBack(archive, { fromSeq: 1, toSeq, containing })) {
    const event = asEvent(place.step);
    if (!event || !subjects.has(event.subject)) continue;
    if (ruleSet.candidates(event.subject, event.value).includes(rule)) return latest ? [place, latest] : [place];
    latest ??= place;
    if (place.entry.seq < latest.entry.seq - LOOK_BACK_INPUTS) break;
  }
  return latest ? [latest] : [];
}

async function occasionAt(
  archive: Archive,
  playback: Playback,
  rule: Rule,
  place: JournalStep,
  zone: Zone,
  withFacts: boolean,
): Promise<RuleEvaluation> {
  const { seq, at, steps } = place.entry;
  let seen: Pick<RuleEvaluation, 'outcome' | 'terms' | 'facts'> = { outcome: 'absent', terms: [] };
  await evaluateAgain(playback, seq, (evaluator, index, { ruleSet }) => {
    if (index !== place.index) return;
    // An edit above it may have moved the rule to another line since.
    const twins = ruleSet.rules.filter(({ text }) => text === rule.text);
    const then = twins.find(({ id }) => id === rule.id) ?? twins[0];
    if (!then) return;
    const hasRun = steps.some((step) => stepCause(step) === index && ruleRun(step) === then.id);
    const miss = evaluator.fires(then) ? 'suppressed' : holds(then.condition, evaluator.now) ? 'unchanged' : 'failed';
    seen = {
      outcome: hasRun ? 'fired' : miss,
      terms: termsSeen(then, evaluator.now),
      ...(withFacts && { facts: ruleFacts(then, evaluator.now) }),
    };
  });
  await traceReads(archive, seen.terms, place);
  return { seq, at, event: describeStep(place.step, zone), ...seen };
}

/** Whether an occasion lies before the minute that ends with the time asked about. */
export const isBefore = (occasion: Pick<RuleEvaluation, 'at'>, askedAt: number): boolean =>
  askedAt - occasion.at >= MINUTE_MS;

/**
 * Explains why the rule at `FILE:LINE` fired or did not, the last time up to input `toSeq` that it could have. `at` is
 * the time asked about, if that is how the input was chosen.
 */
export async function whyNot(
  archive: Archive,
  place: string,
  toSeq: number,
  zone: Zone,
  {
    showsRules = true,
    withFacts = false,
    at,
  }: { showsRules?: boolean; withFacts?: boolean; at?: number | undefined } = {},
): Promise<RuleExplanation> {
  const supervisor = await supervisorAt(archive, toSeq);
  const rule = findRule(supervisor.site.ruleSet, place, showsRules);
  const explanation = await explainRule(archive, supervisor, rule, toSeq, zone, withFacts);
  if (at === undefined || explanation.occasions.some((each) => each.outcome === 'fired' && !isBefore(each, at)))
    return explanation;
  const outage = outageAt(archive.journal, toSeq, at);
  const obstacle = outage ? ({ kind: 'outage', ...outage } as const) : blockedGroup(supervisor, rule, at);
  return obstacle ? { ...explanation, obstacle } : explanation;
}

async function explainRule(
  archive: Archive,
  supervisor: Supervisor,
  rule: AnyRule,
  toSeq: number,
  zone: Zone,
  withFacts: boolean,
): Promise<RuleExplanation> {
  const { core } = supervisor;
  if (rule.kind !== undefined)
    return {
      rule: rule.id,
      text: flattened(rule.text),
      occasions: [],
      terms: termsSeen(rule, core.rules),
      standing: standingOf(supervisor, rule),
      ...(withFacts &&
        rule.kind !== 'NEVER' && {
          facts:
            rule.kind === 'WHILE'
              ? whileFacts(supervisor, rule, core.rules, false)
              : formulaFacts(core.site.ruleSet, rule, core.rules),
        }),
    };
  if (rule.script?.name !== undefined)
    throw new UserError(
      `${rule.id} is the function ${rule.script.name}, which has no condition; castellan log lists its runs`,
    );
  const playback = new Playback(archive);
  const occasions: RuleEvaluation[] = [];
  for (const event of await lastEvents(archive, core.site.ruleSet, rule, toSeq))
    occasions.push(await occasionAt(archive, playback, rule, event, zone, withFacts));
  const explanation = { rule: rule.id, text: flattened(rule.text), occasions };
  const counts = countsOf(supervisor, rule);
  if (counts.length > 0) return { ...explanation, terms: termsSeen(rule, core.rules), standing: counts.join('; ') };
  if (occasions.some(({ outcome }) => outcome !== 'absent')) return explanation;
  const state = scopeOf(core.rules);
  return { ...explanation, terms: termsSeen(rule, state), ...(withFacts && { facts: ruleFacts(rule, state) }) };
}
