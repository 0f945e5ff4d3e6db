// What can come to a site from outside: readings, their failures, events, and people's doings.
import { ALARM_PREFIX } from '../../machines/alarms/addresses.js';
import { MINUTE_MS } from '../../machines/common/durations.js';
import { SetMap } from '../../machines/common/set-map.js';
import { CONNECTION_POINT, type PointSpec, specOf, splitPoint, writeRefusal } from '../../machines/datapoints.js';
import { isBuiltIn } from '../../machines/rules/built-ins.js';
import { FragmentError, parseEvent } from '../../machines/rules/fragments.js';
import {
  isPointSubject,
  pointSubject,
  type Scope,
  STALE_PREFIX,
  staleSubject,
  userSubject,
} from '../../machines/rules/subjects.js';
import type { Site } from '../../machines/site/site.js';
import type { Dice } from './dice.js';
import { type Influence, nameOf, type RuleTerm } from './influence.js';
import type { Move } from './moves.js';
import { type SiteOutputs, USER_PREFIX } from './site-outputs.js';
import { isMeasured, valuesFor, valuesNearNumbersOf } from './trial-values.js';

/** Makes one kind of move, with a value that suits the present state. */
export type Stimulus = (dice: Dice, scope: Scope) => Move | undefined;

/** A scenario may fake these events, but in a building only the controller raises them. */
const OWN_EVENT = /^(?:TIMER|PROGRAMTIMER|DAYLIGHT|SUN\w+|IOSTART|DMXSTART|HAACTIVE|FOR)\b/;
/** These follow a server's link without naming one of its datapoints. */
const LINK_EVENT = /^(?:IOSTART|DMX|(?:ALARM|UNACKNOWLEDGED) offline\.)/;
/** Their devices send text, and may send a word in place of any value. On a bus, a failed read only goes stale. */
const TEXT_SERVERS = ['mqtt', 'nats'];
const MOST_REPEATED_REPORTS = 16;

const spell = (value: string): string =>
  /^[\w.%+-]+$/.test(value) ? value : value.includes('"') ? `\`${value}\`` : `"${value}"`;
const event = (text: string): Move => ({ verb: 'event', text });

function isEvent(text: string): boolean {
  try {
    return !text.includes('\n') && Boolean(parseEvent(text));
  } catch (error) {
    if (error instanceof FragmentError) return false;
    throw error;
  }
}

export class Stimuli {
  readonly all: Stimulus[] = [];
  /** Those that the rules' datapoints belong to. */
  readonly servers: string[];
  /** The sensors that go stale unless they report, with their `maxAgeMinutes`. */
  private readonly ages = new Map<string, number>();
  private readonly terms = new SetMap<string, RuleTerm>();
  /** The subjects whose values are copied or calculated with. */
  private readonly operands = new Set<string>();
  private readonly nearNumbers: string[];

  constructor(
    private readonly site: Site,
    private readonly influence: Influence,
    private readonly outputs: SiteOutputs,
    private readonly people: boolean,
  ) {
    this.nearNumbers = valuesNearNumbersOf(influence);
    for (const each of influence.terms) {
      const { term, rule } = each;
      const isFormula = (rule.kind === 'LET' || rule.kind === 'DEFAULT') && !term.operator;
      const [own, ...others] = term.subjects;
      if (!isFormula) this.terms.add(own, each);
      const isOperand = (subject: string): boolean => !rule.tested?.has(subject);
      for (const subject of (isFormula ? rule.operands : others).filter(isOperand)) this.operands.add(subject);
      if (/\$VALUE\$/i.test(rule.text)) this.operands.add(own);
    }
    for (const { uses, ...rule } of influence.rules) {
      const actions = rule.text
        .slice('actions' in rule ? rule.actions[0]?.start : rule.text.indexOf(':'))
        .toLowerCase();
      for (const { subject, role } of uses)
        if (role === 'reads' && actions.includes(nameOf(subject))) this.operands.add(subject);
    }

    const isOfPoint = (subject: string): boolean => isPointSubject(subject) || subject.startsWith(STALE_PREFIX);
    const points = new Set([...influence.subjects].filter(isOfPoint).map(nameOf));
    for (const point of points) this.addPoint(point);
    for (const subject of influence.subjects) if (!isOfPoint(subject)) this.addOther(subject);
    const servers = new Set([...points].map((point) => splitPoint(point).server));
    const followsLinks = [...influence.subjects].some((subject) => LINK_EVENT.test(subject));
    this.servers = [...site.points.keys()].filter((server) => followsLinks || servers.has(server));
  }

  /** The same wait, through which the sensors that are alive go on reporting. Undefined if that takes too many steps. */
  keptAlive(durationMs: number, scope: Scope): Move[] | undefined {
    const alive = [...this.ages].flatMap(([point, ageMs]) => {
      const value = scope.read(pointSubject(point));
      const isAlive = value !== undefined && scope.read(staleSubject(point)) !== 'ON';
      return isAlive ? { ageMs, text: `${pointSubject(point)} = ${spell(value)}` } : [];
    });
    const periodMs = Math.min(...alive.map(({ ageMs }) => ageMs - Math.min(MINUTE_MS, ageMs / 2)));
    const count = Math.ceil(durationMs / periodMs);
    if (count < 2 || count > MOST_REPEATED_REPORTS) return undefined;
    const reports = event(alive.map(({ text }) => text).join(', '));
    return Array.from({ length: count }, (_, index): Move[] => [
      reports,
      { verb: 'wait', durationMs: Math.round(Math.min(periodMs, durationMs - index * periodMs)) },
    ]).flat();
  }

  private addPoint(name: string): void {
    const subject = pointSubject(name);
    const spec = specOf(this.site.points, name);
    if (!spec || splitPoint(name).point === CONNECTION_POINT) return;
    if (this.outputs.has(subject)) return this.addPersonalWrite(name, spec);
    const ageMs = this.site.pointSettings.maxAgeMs(name);
    if (ageMs !== undefined && this.ages.size < MOST_REPEATED_REPORTS) this.ages.set(name, ageMs);
    const isNumber =
      isMeasured([...this.terms.get(subject)]) || this.operands.has(subject) || this.site.pointSettings.isNumeric(name);
    const type = this.site.config.ioServers[splitPoint(name).server]?.type ?? '';
    const failures = [
      ...(isNumber || this.influence.subjects.has(staleSubject(name)) ? [staleSubject(name)] : []),
      ...(TEXT_SERVERS.includes(type) || (isNumber && type === 'dummy') ? [`${subject} = unavailable`] : []),
    ];
    const reading: Stimulus = (dice, scope) => {
      if (failures.length > 0 && dice.chance(0.12)) return event(dice.pick(failures) ?? '');
      return this.setting(subject, dice, scope, (value) => spec.neverReads?.(value) === undefined);
    };
    // A measurement has more sides than a switch.
    this.all.push(...(isNumber ? [reading, reading] : [reading]));
  }

  private addPersonalWrite(name: string, spec: PointSpec): void {
    if (!this.people) return;
    const subject = pointSubject(name);
    this.all.push((dice, scope) => {
      const named = [...this.outputs.valuesOf(subject), ...valuesFor([...this.terms.get(subject)], scope)];
      const values = [...named, ...(new Set(named).size < 2 ? ['0', '1'] : [])];
      const value = dice.pick(values.filter((each) => writeRefusal(spec, each) === undefined));
      return value === undefined ? undefined : event(`${userSubject(name)} = ${spell(value)}`);
    });
  }

  private addOther(subject: string): void {
    const { outputs, people } = this;
    if (OWN_EVENT.test(subject) || isBuiltIn(subject) || outputs.has(subject)) return;
    if (subject.startsWith(ALARM_PREFIX) || subject.startsWith('UNACKNOWLEDGED ')) return;
    if (outputs.hasDefault(subject) && !people) return;
    const terms = [...this.terms.get(subject)];
    // With a value, a USER event that is named after a datapoint is a person's write to it.
    const isWrite = subject.startsWith(USER_PREFIX) && outputs.has(pointSubject(nameOf(subject)));
    const asNamed = terms.filter(({ term, text }) => !/[<>!$]/.test(text) && term.subjects.length === 1);
    const texts = [...new Set(asNamed.map(({ text }) => text))]
      .filter((text) => people || !isWrite || !text.includes('='))
      .filter(isEvent);
    for (const text of texts) this.all.push(() => event(text));

    const needsValues = this.operands.has(subject) || asNamed.length < terms.length;
    const hasState = terms.some(({ term }) => !term.transient);
    if ((needsValues || hasState) && (people || !isWrite))
      this.all.push((dice, scope) => this.setting(subject, dice, scope));
  }

  private setting(
    subject: string,
    dice: Dice,
    scope: Scope,
    isPossible: (value: string) => boolean = () => true,
  ): Move | undefined {
    const terms = [...this.terms.get(subject)];
    const compared = valuesFor(terms, scope);
    const isFree = (this.operands.has(subject) || (compared.length === 0 && isMeasured(terms))) && dice.chance(0.7);
    const plain = compared.length > 0 ? compared : ['0', '1'];
    const present = scope.read(subject);
    const value = dice.pick((isFree ? this.nearNumbers : plain).filter((each) => each !== present && isPossible(each)));
    // LEAK and its like take only ON and OFF.
    const spellings = value === undefined ? [] : [spell(value), value === '0' ? 'OFF' : 'ON'];
    const text = spellings.map((each) => `${subject} = ${each}`).find(isEvent);
    return text === undefined ? undefined : event(text);
  }
}

/** A person's answer to each alarm whose acknowledgement the rules look at. */
export const acknowledgements = ({ subjects }: Influence): Stimulus[] =>
  [...subjects]
    .filter((subject) => subject.startsWith('UNACKNOWLEDGED '))
    .map((subject) => () => ({ verb: 'do', text: `ACKNOWLEDGE ${nameOf(subject)}` }));
