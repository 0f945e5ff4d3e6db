import { type Diagnostic, type Finding, warning } from '../common/findings.js';
import { EVENT_VALUE } from './built-ins.js';
import { type Condition, subjectsOf, termsOf } from './condition.js';
import type { RuleSet } from './rule-set.js';
import { type AnyRule, type Definition, findingAt, namedBy, type Rule, type WhileRule } from './rule.js';
import { isPointSubject, pointSubject, STALE_PREFIX } from './subjects.js';

// Traps of WHILE, LET, DEFAULT, holds and EACH.

const at = (rule: AnyRule, word: string, diagnostic: Diagnostic): Finding =>
  findingAt(
    rule,
    Math.max(rule.text.search(/\S/), rule.text.toLowerCase().lastIndexOf(word.toLowerCase())),
    diagnostic,
  );

/** The datapoints that a WHILE rule names after this keyword. */
function pointsAfter(keyword: string, { branches }: WhileRule): Set<string> {
  const [prefix, points] = [`${keyword} `, new Set<string>()];
  for (const { actions } of [branches.active, branches.inactive])
    for (const { targets = [] } of actions)
      for (const target of targets) if (target.startsWith(prefix)) points.add(target.slice(prefix.length));
  return points;
}

function* changedDefinitions(ruleSet: RuleSet): Generator<Finding> {
  const defaults = new Map<string, Definition>();
  for (const rule of ruleSet.all) {
    if (rule.kind === 'DEFAULT') {
      const earlier = defaults.get(rule.subject) ?? rule;
      defaults.set(rule.subject, earlier);
      if (earlier !== rule)
        yield at(
          rule,
          rule.subject,
          warning(`${rule.subject} has a DEFAULT already, at ${earlier.id}`, 'only the first counts'),
        );
    }
    if (rule.kind === 'LET' || rule.kind === 'DEFAULT') continue;
    const changed = rule.uses.filter(({ subject, role }) => role !== 'reads' && ruleSet.derivationOf(subject));
    for (const subject of new Set(changed.map((use) => use.subject))) {
      const id = ruleSet.derivationOf(subject)?.rule.id;
      const hint = 'change one of its operands, or use another variable';
      if (id !== undefined)
        yield at(rule, subject, {
          severity: 'error',
          message: `${subject} follows its LET at ${id}, so no action can change it`,
          hint,
        });
    }
  }
}

function* sharedOutputs({ whileRules }: RuleSet): Generator<Finding> {
  const writers = new Map<string, WhileRule>();
  for (const rule of whileRules) {
    for (const point of pointsAfter('IO', rule)) {
      const other = writers.get(point) ?? rule;
      writers.set(point, other);
      const hint = 'join them with OR, or let the one that must win use LOCK';
      if (other !== rule)
        yield at(
          rule,
          point,
          warning(`the WHILE rule at ${other.id} writes ${point} too, and the later write wins`, hint),
        );
    }
  }
}

function* lastingLocks({ all, whileRules, scripts }: RuleSet): Generator<Finding> {
  const locking = whileRules.filter(({ uses }) => uses.some(({ subject }) => subject.startsWith('LOCK ')));
  if (locking.length === 0) return;
  // A hold notes its datapoint as written too, so only what is left over counts.
  const plainWrites = new Map<string, number>();
  for (const { subject, role } of all.flatMap(({ uses }) => uses)) {
    const [, keyword, point = ''] = (role !== 'reads' && /^(IO|USER|LOCK|OVERRIDE) (.*)$/.exec(subject)) || [];
    if (keyword)
      plainWrites.set(point, (plainWrites.get(point) ?? 0) + (keyword === 'IO' || keyword === 'USER' ? 1 : -1));
  }
  for (const rule of locking) {
    for (const point of pointsAfter('LOCK', rule)) {
      if ((plainWrites.get(point) ?? 0) > 0 || scripts?.mayWrite(pointSubject(point))) continue;
      const hint = `to put it back, add ELSE IO ${point} = …`;
      yield at(rule, point, warning(`${point} stays as it is when this lock ends, since no rule writes it`, hint));
    }
  }
}

/** `IO k.t < 19 : IO k.valve = 1`, with nothing else in it. */
function thresholdOf({
  condition,
  uses,
  actions,
  script,
}: Rule): { key: string; isAbove: boolean; value: string } | undefined {
  const [write, ...others] = uses.filter(({ role }) => role !== 'reads');
  if (script || condition.kind !== 'term' || actions.length > 1 || others.length > 0) return undefined;
  const { operator = '', subjects } = condition.term;
  if (!/^[<>]/.test(operator) || !isPointSubject(subjects[0]) || !write?.constant || !isPointSubject(write.subject))
    return undefined;
  return { key: `${subjects[0]} ${write.subject}`, isAbove: operator.startsWith('>'), value: write.constant };
}

function* thresholdPairs({ rules }: RuleSet): Generator<Finding> {
  const earlier = new Map<string, { rule: Rule; value: string }>();
  for (const rule of rules) {
    const threshold = thresholdOf(rule);
    if (!threshold) continue;
    const other = earlier.get(`${threshold.key} ${!threshold.isAbove}`);
    earlier.set(`${threshold.key} ${threshold.isAbove}`, { rule, value: threshold.value });
    if (!other || other.value === threshold.value) continue;
    const [first, second] = [other.rule, rule].map(({ text, actions }) => {
      const start = actions[0]?.start ?? 0;
      return [text.slice(0, text.lastIndexOf(':', start)).trim(), text.slice(start).trim()];
    });
    const message = `this rule and ${other.rule.id} act only when the reading crosses a threshold, and not on a first reading`;
    yield at(
      rule,
      rule.text,
      warning(message, `write WHILE ${first?.[0]} UNTIL ${second?.[0]} : ${first?.[1]} ELSE ${second?.[1]}`),
    );
  }
}

/** Built-ins that only an event gives a value, or that change too often to be followed. */
function idleBuiltIn(rule: AnyRule): Finding | undefined {
  if (!rule.text.includes('$')) return undefined;
  const timed = rule.timedTerms.flatMap(({ operand }) => subjectsOf(operand));
  const followed =
    rule.kind === 'WHILE'
      ? namedBy(rule)
      : rule.kind === 'NEVER'
        ? [...subjectsOf(rule.condition), ...timed]
        : rule.kind === 'LET'
          ? [...rule.operands, ...timed]
          : timed;
  const read = rule.kind === undefined ? timed : rule.uses.map(({ subject }) => subject);
  if (read.includes(EVENT_VALUE))
    return at(
      rule,
      EVENT_VALUE,
      warning(`${EVENT_VALUE} is never set here, since no event fires this`, 'name the datapoint or the variable'),
    );
  return followed.includes('$TIME:S$')
    ? at(rule, '$TIME:S$', warning('the clock is followed by the minute, not by the second', 'use FOR or a timer'))
    : undefined;
}

/** A rule that is not active judges its UNTIL by a dead sensor's last value, which can keep `WHILE STALE p` from starting it. */
function* blockedFallbacks(rule: WhileRule): Generator<Finding> {
  const { condition, until, timedTerms } = rule;
  if (!until || !/STALE/i.test(rule.text)) return;
  const behindFor = (isAfter: boolean): Condition[] =>
    timedTerms.flatMap((term) => (term.afterUntil === isAfter ? term.operand : []));
  const ending = new Set([until, ...behindFor(true)].flatMap(subjectsOf));
  for (const { node, negated } of [condition, ...behindFor(false)].flatMap((part) => termsOf(part))) {
    const [subject] = node.term.subjects;
    if (negated || !subject.startsWith(STALE_PREFIX) || ending.has(subject)) continue;
    const point = subject.slice(STALE_PREFIX.length);
    if (!ending.has(pointSubject(point))) continue;
    const message = `a dead ${point} does not start this rule if UNTIL holds for its last value`;
    yield findingAt(rule, node.start, warning(message, `add AND NOT STALE ${point} at the end of UNTIL's condition`));
  }
}

function* repeatedByEach(all: readonly AnyRule[]): Generator<Finding> {
  const seen = new Set<string>();
  for (const rule of all) {
    if (rule.item === undefined || rule.kind === 'LET' || rule.kind === 'DEFAULT') continue;
    const key = `${rule.file}:${rule.line} ${rule.text}`;
    if (seen.has(key))
      yield at(
        rule,
        rule.text,
        warning(
          'this rule is the same for several items, and runs once for each',
          'use the placeholder in it, or put it after END',
        ),
      );
    seen.add(key);
  }
}

export function standingTraps(ruleSet: RuleSet): Finding[] {
  return [
    ...changedDefinitions(ruleSet),
    ...sharedOutputs(ruleSet),
    ...lastingLocks(ruleSet),
    ...ruleSet.whileRules.flatMap((rule) => [...blockedFallbacks(rule)]),
    ...thresholdPairs(ruleSet),
    ...ruleSet.all.flatMap((rule) => idleBuiltIn(rule) ?? []),
    ...repeatedByEach(ruleSet.all),
  ];
}
