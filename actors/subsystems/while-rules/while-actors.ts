import { SetMap } from '../../../machines/common/set-map.js';
import { listed } from '../../../machines/common/text.js';
import { parseStoredRule } from '../../../machines/rules/parse.js';
import { keyOfRule, type WhileRule } from '../../../machines/rules/rule.js';
import { type WhileContext, whileMachine } from '../../../machines/while-rules/while-machine.js';
import { ActorSet } from '../../core/actor-set.js';
import type { Core } from '../../core/core.js';
import type { Subsystem } from '../../core/subsystem.js';
import { pairByTargets, pairByText } from './succession.js';

export type WhileState = 'undecided' | 'active' | 'inactive';

/** To this belong the writes, holds, alarms and waits of one state of a WHILE rule. */
export const ownerOf = (name: string, state: WhileState): string => `while ${name} ${state}`;

/** One actor for each WHILE rule. An actor's name is a number, which stays when its rule is moved or edited. */
export class WhileActors implements Subsystem {
  readonly actors: ActorSet<typeof whileMachine>;
  /** By the name of their actor, in the order of the files. */
  rules = new Map<string, WhileRule>();
  /** The actors whose rule the present load has removed. */
  removed: string[] = [];
  private byUntilTerm = new SetMap<string, string>();

  constructor(private readonly core: Core) {
    this.actors = new ActorSet(core, {
      name: 'while',
      version: 1,
      machine: whileMachine,
      deadline: () => undefined,
      wake: () => undefined,
    });
    const stored = this.stored();
    const pairs = pairByText(core.site.ruleSet.whileRules, stored);
    this.adopt(pairs, this.compiled(stored, pairs));
  }

  beforeInit(): void {
    const { site, turn, timeline, ruleFiles } = this.core;
    const { whileRules, faults } = site.ruleSet;
    const stored = this.stored();
    const pairs = pairByText(whileRules, stored);
    const former = this.compiled(stored, pairs);
    for (const [rule, name] of pairByTargets(
      whileRules.filter((each) => !pairs.has(each)),
      former,
    )) {
      pairs.set(rule, name);
      former.delete(name);
    }
    for (const rule of whileRules) {
      const name = pairs.get(rule) ?? String(timeline.nextId());
      pairs.set(rule, name);
      this.tellOfRule(name, rule);
    }

    const unsoundFiles = new Set([...faults.map(({ file }) => file), ...ruleFiles.emptied(site)]);
    const lost = new Map([...former].filter(([, { file }]) => unsoundFiles.has(file)));
    if (lost.size > 0) {
      const ids = listed([...lost.values()].map(({ id }) => id));
      turn.note('warn', `WHILE rules go on running as they were, since their file has errors or is empty: ${ids}`);
    }
    this.adopt(pairs, lost);
    this.removed = [...stored.keys()].filter((name) => !this.rules.has(name));
  }

  stateOf(name: string): WhileState {
    return this.actors.get(name)?.value ?? 'undecided';
  }

  stateOfRule(rule: WhileRule): WhileState {
    const [name = ''] = [...this.rules].find(([, each]) => each === rule) ?? [];
    return this.stateOf(name);
  }

  ruleOf(owner: string | null | undefined): WhileRule | undefined {
    return this.rules.get(owner?.split(' ')[1] ?? '');
  }

  /** Whether an active rule has this FOR term after its UNTIL. */
  awaitsUntil(subject: string): boolean {
    for (const name of this.byUntilTerm.get(subject)) if (this.stateOf(name) === 'active') return true;
    return false;
  }

  /** The oldest first. */
  private stored(): Map<string, WhileContext> {
    const names = this.actors.names().sort((a, b) => Number(a) - Number(b));
    const contexts = new Map<string, WhileContext>();
    for (const name of names) {
      const context = this.actors.get(name)?.context;
      if (context) contexts.set(name, context);
    }
    return contexts;
  }

  /** The rules of the actors that have no pair, from their stored text. */
  private compiled(
    stored: ReadonlyMap<string, WhileContext>,
    pairs: ReadonlyMap<WhileRule, string>,
  ): Map<string, WhileRule> {
    const paired = new Set(pairs.values());
    const rules = new Map<string, WhileRule>();
    for (const [name, { place, text }] of stored) {
      const rule = paired.has(name) ? undefined : parseStoredRule(place, text, this.core.site.behaviour);
      if (rule) rules.set(name, rule);
    }
    return rules;
  }

  private tellOfRule(name: string, rule: WhileRule): void {
    const { id, file, line, item, text } = rule;
    const known = this.actors.get(name)?.context;
    if (known?.rule === id && known.text === text) return;
    const isEdited = known !== undefined && keyOfRule(known) !== keyOfRule(rule);
    const before = known?.before ?? (isEdited ? known.text : null);
    this.actors.send(name, {
      type: 'LOAD',
      rule: id,
      place: { file, line, ...(item !== undefined && { item }) },
      text,
      before,
    });
  }

  private adopt(pairs: ReadonlyMap<WhileRule, string>, lost: ReadonlyMap<string, WhileRule>): void {
    const { core } = this;
    const { ruleSet, source } = core.site;
    // The clock, the FOR terms and the stale datapoints that they name must be kept for them too.
    if (lost.size > 0) core.site = { ...core.site, ruleSet: ruleSet.with([...lost.values()], source.ruleFiles) };
    const names = new Map([...pairs, ...[...lost].map(([name, rule]) => [rule, name] as const)]);
    this.rules = new Map();
    for (const rule of core.site.ruleSet.whileRules) {
      const name = names.get(rule);
      if (name !== undefined) this.rules.set(name, rule);
    }
    this.byUntilTerm = new SetMap();
    for (const [name, { timedTerms }] of this.rules)
      for (const { subject, afterUntil } of timedTerms) if (afterUntil) this.byUntilTerm.add(subject, name);
  }
}
