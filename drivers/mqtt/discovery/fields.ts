// The parts from which each kind of entity builds its points.
import { quote } from '../../../machines/common/text.js';
import { isFailureWord, type PointInfo } from '../../../machines/datapoints.js';
import { toNumber } from '../../../machines/rules/comparison.js';
import { publishFault, topicFault } from '../topics.js';
import type { EntityConfig } from './configs.js';
import type { Takes } from './known-points.js';
import { template, valueTemplate, type Payload } from './templates.js';

/** Read where a payload is none of those that the entity has announced. */
export const UNKNOWN = 'unknown';

/** Undefined says nothing, null says that there is no value, and a failure word makes the point stale. */
export type EntityValue = string | null | undefined;
export type Decode = (text: string) => EntityValue;
export type Publication = readonly [topic: string, payload: string];

export interface StateSource {
  readonly topic: string;
  readonly read: (payload: Payload) => EntityValue;
}

export interface EntityControl {
  readonly takes: Takes;
  /** Gets only what `takes` allows. Throws if it can make no command of it. */
  readonly encode: (value: string) => readonly Publication[];
}

export interface EntityPoint {
  /** Follows the entity's name after a dot. The main point has none. */
  readonly part?: string;
  readonly info?: PointInfo;
  readonly sources: readonly StateSource[];
  readonly control?: EntityControl | undefined;
  readonly repeating?: boolean;
  readonly binary?: boolean;
}

/** Python prints `True` where JSON has `true`. */
export const isSame = (text: string, word: string | undefined): boolean =>
  text === word || (/^(?:true|false)$/i.test(text) && text.toLowerCase() === word?.toLowerCase());

export const isNone = (text: string): boolean => /^none$/i.test(text);
export const isOn = (value: string): boolean => toNumber(value) !== 0;
export const numberIn = (text: string): number | undefined => (/^o/i.test(text) ? undefined : toNumber(text));

export const asWord: Decode = (text) => (text === 'None' ? null : text);

export const asNumber =
  (show: (number: number, text: string) => EntityValue = (_, text) => text.trim()): Decode =>
  (text) => {
    const number = numberIn(text);
    if (number !== undefined) return show(number, text);
    return text === '' ? undefined : isNone(text) ? null : UNKNOWN;
  };

/** Each pair is a payload and what it reads as. */
export const oneOf =
  (...pairs: (readonly [payload: string | undefined, value: string])[]): Decode =>
  (text) =>
    pairs.find(([payload]) => isSame(text, payload))?.[1] ?? (text === '' ? undefined : isNone(text) ? null : UNKNOWN);

export const asBinary = (on: string, off: string): Decode => oneOf([on, '1'], [off, '0']);

export const isValue = (decoded: EntityValue): decoded is string =>
  typeof decoded === 'string' && !isFailureWord(decoded);

/** Reads a config leniently, since publishers give numbers and booleans as text, and the reverse. */
export class Fields {
  constructor(private readonly config: EntityConfig) {}

  text(key: string): string | undefined;
  text(key: string, fallback: string): string;
  text(key: string, fallback?: string): string | undefined {
    const value = this.config[key];
    if (typeof value === 'boolean') return value ? 'True' : 'False';
    return typeof value === 'string' || typeof value === 'number' ? String(value) : fallback;
  }

  number(key: string, fallback: number): number {
    const text = this.text(key);
    const number = text === undefined ? fallback : numberIn(text);
    if (number === undefined) throw new Error(`its ${key} is not a number`);
    return number;
  }

  flag(key: string, fallback = false): boolean {
    const text = this.text(key);
    return text === undefined ? fallback : /^(?:true|yes|on|1)$/i.test(text);
  }

  list(key: string): string[] | undefined {
    const value = this.config[key];
    return Array.isArray(value) ? value.map(String) : undefined;
  }

  /** The payload under this key, unless null says that the device has none. */
  payload(key: string, fallback: string): string | undefined {
    return this.config[key] === null ? undefined : this.text(key, fallback);
  }

  topics(key: string): string[] {
    const topics = this.list(key) ?? [this.text(key, '')].filter(Boolean);
    for (const topic of topics) {
      const fault = key.includes('command') || key.startsWith('set_') ? publishFault(topic) : topicFault(topic);
      if (fault !== undefined) throw new Error(`its ${key} ${quote(topic)} cannot be used: ${fault}`);
    }
    return [...new Set(topics)];
  }

  sources(topicKey: string, templateKey: string, decode: Decode): StateSource[] {
    return this.topics(topicKey).map((topic) => {
      const extract = valueTemplate(this.text(templateKey));
      const read = (payload: Payload): EntityValue => {
        const text = extract(payload);
        return typeof text === 'string' ? decode(text) : text;
      };
      return { topic, read };
    });
  }

  /** Makes the message for a value, through the template if there is one. Undefined without the topic. */
  sender(
    topicKey: string,
    templateKey = topicKey.replace(/topic$/, 'template'),
  ): ((value: string | number, variables?: object) => Publication) | undefined {
    const [topic] = this.topics(topicKey);
    if (topic === undefined) return undefined;
    const source = this.text(templateKey);
    const render = source === undefined ? undefined : template(source);
    return (value, variables) => {
      const payload = render ? render({ value, ...variables }) : String(value);
      if (payload === undefined || (render && (payload === '' || payload === UNKNOWN)))
        throw new Error('its template makes no command of this value');
      return [topic, payload];
    };
  }

  control(topicKey: string, takes: Takes, convert: (value: string) => string | number): EntityControl | undefined {
    const send = this.sender(topicKey);
    return send && { takes, encode: (value) => [send(convert(value))] };
  }

  /** Takes the keys of `payloads` that have one. */
  commands(topicKey: string, payloads: Readonly<Record<string, string | undefined>>): EntityControl | undefined {
    const words = Object.keys(payloads).filter((word) => payloads[word] !== undefined);
    if (words.length === 0) return undefined;
    return this.control(topicKey, { words }, (value) => payloads[value.toLowerCase()] ?? '');
  }

  onOff(
    topicKey: string,
    on = this.text('payload_on', 'ON'),
    off = this.text('payload_off', 'OFF'),
  ): EntityControl | undefined {
    return this.control(topicKey, { onOff: true }, (value) => (isOn(value) ? on : off));
  }

  choice(topicKey: string, words: string[] = []): EntityControl | undefined {
    const spelled = (value: string): string | undefined =>
      words.includes(value) ? value : words.find((word) => word.toLowerCase() === value.toLowerCase());
    return words.length === 0 ? undefined : this.control(topicKey, { words }, (value) => spelled(value) ?? value);
  }

  amount(topicKey: string, least: number, most: number): EntityControl | undefined {
    return this.control(topicKey, { range: [least, most] }, (value) => toNumber(value) ?? NaN);
  }
}
