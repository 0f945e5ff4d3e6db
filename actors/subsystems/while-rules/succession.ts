import { ALARM_PREFIX } from '../../../machines/alarms/addresses.js';
import { fileUnder } from '../../../machines/common/lists.js';
import { SetMap } from '../../../machines/common/set-map.js';
import { type ActionList, type CompiledAction, keyOfRule, type WhileRule } from '../../../machines/rules/rule.js';
import type { WhileContext } from '../../../machines/while-rules/while-machine.js';

// Which stored actor goes on as which rule after a load, and what an edit leaves to be done.

/** Among many rules on one datapoint, looking further would only slow a load. */
const MOST_CANDIDATES = 20;

const targetsOf = (branch: ActionList): string[] => branch.actions.flatMap(({ targets = [] }) => targets);

/** `LOCK k.1` also counts as plain `k.1`, so that a write can be edited into a lock. */
function belongingsOf({ branches }: WhileRule): Set<string> {
  const targets = [...targetsOf(branches.active), ...targetsOf(branches.inactive)];
  return new Set(
    targets.flatMap((target) =>
      target.startsWith(ALARM_PREFIX) ? target : [target, target.slice(target.indexOf(' '))],
    ),
  );
}

/** Pairs rules with the actors that have their text, those at the same place first. */
export function pairByText(
  rules: readonly WhileRule[],
  stored: ReadonlyMap<string, WhileContext>,
): Map<WhileRule, string> {
  const pairs = new Map<WhileRule, string>();
  const byPlace = new Map<string, string[]>();
  for (const [name, { rule }] of stored) fileUnder(byPlace, rule, name);
  for (const rule of rules) {
    const names = byPlace.get(rule.id) ?? [];
    const index = names.findIndex((name) => stored.get(name)?.text === rule.text);
    for (const name of index < 0 ? [] : names.splice(index, 1)) pairs.set(rule, name);
  }
  if (pairs.size === rules.length) return pairs;

  const taken = new Set(pairs.values());
  const free = new SetMap<string, string>();
  for (const [name, context] of stored) if (!taken.has(name)) free.add(keyOfRule(context), name);
  for (const rule of rules.filter((each) => !pairs.has(each))) {
    const key = keyOfRule(rule);
    const [name] = free.get(key);
    if (name === undefined) continue;
    free.delete(key, name);
    pairs.set(rule, name);
  }
  return pairs;
}

/** Pairs each edited rule with the former one that shares the most outputs and alarms with it. */
export function pairByTargets(
  rules: readonly WhileRule[],
  former: ReadonlyMap<string, WhileRule>,
): Map<WhileRule, string> {
  const belongings = new Map([...former].map(([name, rule]) => [name, belongingsOf(rule)]));
  const free = new SetMap<string, string>();
  for (const [name, targets] of belongings) for (const target of targets) free.add(target, name);
  const pairs = new Map<WhileRule, string>();
  for (const rule of rules) {
    const targets = [...belongingsOf(rule)];
    let best: { name: string; score: number } | undefined;
    for (const target of targets) {
      let count = 0;
      for (const name of free.get(target)) {
        const shared = targets.filter((each) => belongings.get(name)?.has(each)).length;
        const score = 2 * shared + Number(former.get(name)?.id === rule.id);
        if (score > (best?.score ?? 0)) best = { name, score };
        if (++count === MOST_CANDIDATES) break;
      }
    }
    if (!best) continue;
    for (const target of belongings.get(best.name) ?? []) free.delete(target, best.name);
    pairs.set(rule, best.name);
  }
  return pairs;
}

const textsOf = ({ text, actions }: ActionList): string[] =>
  actions.map(({ start }, index) =>
    text
      .slice(start, actions[index + 1]?.start)
      .replace(/\s+/g, ' ')
      .replace(/[ ,]+$/, ''),
  );

const isWait = (text: string): boolean => /^WAIT\b/i.test(text);

/** The new actions, and the last one on each target whose actions the edit has changed, since that one must stand. */
function changedActions(before: ActionList | undefined, after: ActionList): CompiledAction[] {
  const lastTexts = (branch: ActionList): Map<string, string> =>
    new Map(
      textsOf(branch).flatMap((text, index) =>
        (branch.actions[index]?.targets ?? []).map((target) => [target, text] as const),
      ),
    );
  const [old, texts] = [new Set(before && textsOf(before)), textsOf(after)];
  const [standing, wanted] = [before ? lastTexts(before) : new Map<string, string>(), lastTexts(after)];
  return after.actions.filter(({ targets = [] }, index) => {
    const text = texts[index] ?? '';
    if (old.has(text) && !targets.some((target) => wanted.get(target) === text && standing.get(target) !== text))
      return false;
    for (const target of targets) standing.set(target, text);
    return true;
  });
}

/** What an edit has changed in the branch that has run. Undefined if nothing. */
export function editOf(
  before: ActionList | undefined,
  after: ActionList,
): { targets: Set<string>; toRun(wasWaiting: boolean): ActionList } | undefined {
  const [old, texts] = [before ? textsOf(before) : [], textsOf(after)];
  if (old.join() === texts.join()) return undefined;
  const toRun = (wasWaiting: boolean): ActionList => {
    if (!wasWaiting && !texts.some(isWait)) return { ...after, actions: changedActions(before, after) };
    // A sequence goes on from its first difference. Running a part of a pulse could leave the output on.
    const first = texts.findIndex((text, index) => text !== old[index] || (wasWaiting && isWait(text)));
    return { ...after, actions: first < 0 ? [] : after.actions.slice(first) };
  };
  return { targets: new Set(targetsOf(after)), toRun };
}
