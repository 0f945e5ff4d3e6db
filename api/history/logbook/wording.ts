// Subjects, values and facts in a caretaker's words.
import type { Fact, Order } from '../../../actors/replay/facts.js';
import { HOUR_MS, MINUTE_MS, SECOND_MS } from '../../../machines/common/durations.js';
import { LIMITS } from '../../../machines/common/limits.js';
import { memo } from '../../../machines/common/memo.js';
import { listed } from '../../../machines/common/text.js';
import type { PointInfo } from '../../../machines/datapoints.js';
import { compare, toNumber } from '../../../machines/rules/comparison.js';
import { isPointSubject, pointOf, pointSubject } from '../../../machines/rules/subjects.js';
import { withoutUrlKeys } from '../../../machines/services/url-keys.js';
import { declared } from '../../../machines/site/fields.js';
import { readingText, rounded } from '../../console/readings.js';

const MOST_FACTS = 3;
const ORDERS: Readonly<Record<Order, readonly [holds: string, fails: string]>> = {
  '<': ['below', 'not below'],
  '>': ['above', 'not above'],
  '<=': ['not above', 'above'],
  '>=': ['not below', 'below'],
};
const BUILT_IN_LABELS: Readonly<Record<string, string>> = {
  TIME: 'the time',
  SUNAZIMUTH: "the sun's bearing",
  SUNELEVATION: "the sun's height",
  POWER: 'the power',
  $LATE$: 'the delay in seconds',
};
const STARTS: Readonly<Record<string, string>> = {
  INIT: 'the rules were loaded',
  HSYCOSTART: 'the controller started',
};

/** `LOCK k.1` is the keyword `LOCK` and the name `k.1`. */
export function partsOf(subject: string): [keyword: string, name: string] {
  const [keyword = '', ...name] = subject.split(' ');
  return [keyword, name.join(' ')];
}

/** A name such as `k.1` keeps its case. */
export const capitalised = (text: string): string =>
  /^[^\s.]*\.\S/.test(text) ? text : text.charAt(0).toUpperCase() + text.slice(1);

export const isSwitchValue = (value: string): boolean => /^(?:[01]|on|off)$/i.test(value);

const clockText = (hhmm: string): string => hhmm.padStart(4, '0').replace(/^(\d\d)(\d\d)$/, '$1:$2');

function durationText(ms: number): string {
  if (ms % HOUR_MS === 0) return `${ms / HOUR_MS} h`;
  return ms % MINUTE_MS === 0 ? `${ms / MINUTE_MS} min` : `${ms / SECOND_MS} s`;
}

export function labelInRoom(label: string, room: string | undefined): string {
  if (!room || label.toLowerCase().includes(room.toLowerCase())) return label;
  // A label with more capitals is a name, such as Big Freezer.
  return `${capitalised(room)} ${label.replace(/^\p{Lu}(?=\p{Ll}\P{Lu}*$)/u, (letter) => letter.toLowerCase())}`;
}

export class Wording {
  private readonly pointInfo: (point: string) => PointInfo;

  constructor(infoOf: (point: string) => PointInfo) {
    this.pointInfo = memo(LIMITS.datapoints, infoOf);
  }

  info(subject: string): PointInfo {
    return isPointSubject(subject) ? this.pointInfo(pointOf(subject)) : {};
  }

  /** `Room 3 valve` for a datapoint with a room and a label, and otherwise its name. */
  label(subject: string): string {
    const [keyword, name] = partsOf(subject);
    if (keyword === 'TIMER') return `the ${name} schedule`;
    if (keyword === 'ALARM') return `the alarm ${name}`;
    if (keyword === 'PROGRAMTIMER') return `the timer ${name}`;
    if (keyword === 'LOCK' || keyword === 'OVERRIDE')
      return `the ${keyword.toLowerCase()} on ${this.label(pointSubject(name))}`;
    if (keyword === 'USER' || keyword === 'STALE') return this.label(pointSubject(name));
    // The rest of its name is rule text.
    if (keyword === 'FOR') return 'a timed condition';
    if (keyword !== 'IO') return BUILT_IN_LABELS[subject] ?? withoutUrlKeys(subject);
    const { label, room } = this.info(subject);
    if (!label) return name;
    return labelInRoom(label, room);
  }

  /** What the datapoint's `states` calls this value. */
  word(subject: string, value: string): string | undefined {
    return declared(this.info(subject).states ?? {}, value);
  }

  /** Whether it is a quantity, as opposed to a state such as on or up. */
  isMeasure(subject: string, value: string): boolean {
    if (this.word(subject, value) !== undefined) return false;
    const { unit, decimals, kind } = this.info(subject);
    const isNumeric = (unit ?? decimals) !== undefined || kind === 'setpoint';
    return toNumber(value) !== undefined && (isNumeric || !isSwitchValue(value));
  }

  value(subject: string, value: string, isExact = false): string {
    if (subject === 'TIME') return clockText(value);
    const state = this.switchState(subject, value);
    if (state) return this.info(subject).kind === 'valve' ? { on: 'open', off: 'closed' }[state] : state;
    const info = this.info(subject);
    return value === ''
      ? 'empty'
      : withoutUrlKeys(readingText(value, isExact ? { ...info, decimals: undefined } : info));
  }

  /** What writing a value does: `['open', 'opened']`. */
  verbs(subject: string, value: string): readonly [order: string, done: string] {
    const [{ kind }, state] = [this.info(subject), this.switchState(subject, value)];
    if (state && kind === 'valve') return state === 'on' ? ['open', 'opened'] : ['close', 'closed'];
    if (state) return [`switch ${state}`, `switched ${state}`];
    const move = kind === 'shutter' ? value.toLowerCase() : '';
    if (move === 'up' || move === 'down') return [`go ${move}`, `started going ${move}`];
    if (move === 'stop') return ['stop', 'stopped'];
    return [`go to ${this.value(subject, value)}`, `set to ${this.value(subject, value)}`];
  }

  /** A lone measurement from the room of the subject that the sentence is `about` needs no label. */
  reason(facts: readonly Fact[], about?: string): string | undefined {
    const room = about === undefined ? undefined : this.info(about).room;
    const [only] = facts.length === 1 ? facts : [];
    const near = only && this.info(only.subject);
    const isPlain = room !== undefined && near?.room === room && near.unit !== undefined;
    const clauses = [...new Set(facts.map((fact) => this.clause(fact, isPlain)))];
    if (clauses.length > MOST_FACTS) return listed(clauses, MOST_FACTS);
    return clauses.length === 0 ? undefined : clauses.join(', and ');
  }

  /** That a datapoint has become stale, or fresh. */
  staleness(subject: string, isStale: boolean): string {
    return `${this.label(subject)} ${isStale ? 'has no valid reading' : 'is reporting again'}`;
  }

  /** As in `Room 3 window changed to open`. */
  change(subject: string, value: string): string {
    const [keyword] = partsOf(subject);
    if (keyword === 'STALE') return this.staleness(subject, value === 'ON');
    const isState = /^(?:IO$|TIMER$|\$)/.test(keyword);
    return isState ? `${this.label(subject)} changed to ${this.value(subject, value)}` : this.event(subject, value);
  }

  private switchState(subject: string, value: string): 'on' | 'off' | undefined {
    if (this.word(subject, value) !== undefined) return undefined;
    const { kind } = this.info(subject);
    const isSwitch = kind !== undefined && ['switch', 'light', 'dimmer', 'valve'].includes(kind);
    const isState = isSwitch ? isSwitchValue(value) && !this.isMeasure(subject, value) : /^o(?:n|ff)$/i.test(value);
    // A dimmer at 1 is at one per cent.
    if (!isState || (kind === 'dimmer' && value === '1')) return undefined;
    return toNumber(value) === 0 ? 'off' : 'on';
  }

  private clause(fact: Fact, isPlain: boolean): string {
    const { subject, value, test, forMs, happened } = fact;
    const [label, [keyword]] = [this.label(subject), partsOf(subject)];
    if (happened !== undefined) return happened ? this.event(subject, value ?? '') : `nothing came from ${label}`;
    const lasted = forMs
      ? ` for ${fact.mayBeLonger ? 'at least ' : ''}${durationText(forMs)}`
      : fact.isTooRecent
        ? ', but not yet for long enough'
        : '';
    const is = forMs ? 'has been' : 'is';
    if (keyword === 'STALE')
      return value === 'ON' ? `${label} ${is} without a valid reading${lasted}` : `${label} is reporting${lasted}`;
    if (keyword === 'DAYLIGHT' && value !== null) return `it is ${value.toLowerCase()}${lasted}`;
    // These count as off, or as 0, until something sets them.
    if (value === null) return `${label} ${/^(?:IO|\$)/.test(keyword) ? 'has no value' : 'is off'}`;
    const old = fact.isStale ? ' (last known)' : '';
    if (!test || this.word(subject, value) !== undefined)
      return `${label} is ${this.value(subject, value)}${old}${lasted}`;
    const order = ORDERS[test.order][test.holds ? 0 : 1];
    if (subject === 'TIME')
      return `${clockText(value)} is ${order.replace('below', 'before').replace('above', 'after')} ${clockText(test.bound)}${lasted}`;
    // Rounding must not give "20.7 is below 20.7".
    const { unit, decimals } = this.info(subject);
    const isSafe = compare(rounded(value, decimals), test.order, test.bound) === test.holds;
    const shown = readingText(value, { unit, decimals: isSafe ? decimals : undefined }) + old;
    if (forMs) return `${label} has been ${order} ${test.bound}${lasted}, now ${shown}`;
    return `${isPlain ? shown : `${label} at ${shown}`} is ${order} ${test.bound}${lasted}`;
  }

  private event(subject: string, value: string): string {
    const [label, [keyword]] = [this.label(subject), partsOf(subject)];
    if (keyword === 'TIME') return `it is ${clockText(value)}`;
    if (keyword === 'PROGRAMTIMER') return `${label} ran out`;
    if (keyword === 'USER')
      return value === '' ? `${label} was pressed` : `${label} was set to ${withoutUrlKeys(value)}`;
    return STARTS[subject] ?? (value === '' ? `${label} happened` : `${label} is ${this.value(subject, value)}`);
  }
}
