import { MINUTE_MS } from '../common/durations.js';
import { LIMITS } from '../common/limits.js';
import { escapeRegExp } from '../common/text.js';
import { CONNECTION_POINT, isFailureWord, splitPoint } from '../datapoints.js';
import { toNumber } from '../rules/comparison.js';
import { PLACEHOLDER, type PointSettings } from './sections/points.js';

interface Pattern {
  readonly key: string;
  readonly regExp: RegExp;
  readonly names: readonly string[];
  readonly settings: PointSettings;
}

const isConnection = (name: string): boolean =>
  name.endsWith(CONNECTION_POINT) && splitPoint(name).point === CONNECTION_POINT;

export function patternExpression(key: string): RegExp {
  // Splitting leaves the placeholders' names at the odd places.
  const parts = key.split(PLACEHOLDER);
  const source = parts.map((part, index) => (index % 2 ? '([^./]+)' : escapeRegExp(part)));
  return new RegExp(`^${source.join('')}$`);
}

function patternOf(key: string, settings: PointSettings): Pattern {
  return {
    key,
    settings,
    regExp: patternExpression(key),
    names: key.split(PLACEHOLDER).filter((_, index) => index % 2),
  };
}

function filledIn({ names, settings }: Pattern, levels: readonly string[]): PointSettings {
  const fill = (spelled: string): string =>
    spelled.replace(PLACEHOLDER, (all, name: string) => levels[names.indexOf(name.toLowerCase())] ?? all);
  const { label, room } = settings;
  return { ...settings, ...(label && { label: fill(label) }), ...(room && { room: fill(room) }) };
}

/** `points` of site.yaml, looked up by a datapoint's lower-case name. */
export class PointSettingsTable {
  /** The datapoints that are named in full. */
  readonly exact = new Map<string, PointSettings>();
  /** The weakest first: more placeholders, and then later in the file. */
  private readonly patterns: Pattern[] = [];
  private readonly known = new Map<string, PointSettings>();
  readonly hasAges: boolean;
  readonly hasNumbers: boolean;

  constructor(points: Readonly<Record<string, PointSettings>>) {
    for (const [key, settings] of Object.entries(points)) {
      if (key.includes('{')) this.patterns.unshift(patternOf(key, settings));
      else this.exact.set(key, settings);
    }
    this.patterns.sort((a, b) => b.names.length - a.names.length);
    this.hasNumbers = Object.values(points).some(({ unit, decimals }) => (unit ?? decimals) !== undefined);
    this.hasAges = Object.values(points).some(({ maxAgeMinutes }) => maxAgeMinutes !== undefined);
  }

  /** Each setting comes from the most specific entry that gives it. */
  of(point: string): PointSettings {
    if (this.patterns.length === 0) return this.exact.get(point) ?? {};
    const known = this.known.get(point);
    if (known) return known;
    let settings: PointSettings = {};
    for (const pattern of this.patterns) {
      const levels = pattern.regExp.exec(point)?.slice(1);
      if (levels) settings = { ...settings, ...filledIn(pattern, levels) };
    }
    settings = { ...settings, ...this.exact.get(point) };
    if (this.known.size < LIMITS.datapoints) this.known.set(point, settings);
    return settings;
  }

  matchesPattern(point: string): boolean {
    return this.patterns.some(({ regExp }) => regExp.test(point));
  }

  /** Whether a value says that the datapoint could not be measured. */
  isFailure(point: string, value: string): boolean {
    return toNumber(value) === undefined && (isFailureWord(value) || this.isNumeric(point));
  }

  /** Whether a unit or decimals say that its value is a number. */
  isNumeric(point: string): boolean {
    if (!this.hasNumbers) return false;
    const { unit, decimals } = this.of(point);
    return (unit ?? decimals) !== undefined && !isConnection(point);
  }

  maxAgeMs(point: string): number | undefined {
    // A server's `connection` changes or stays; it never reports, though a pattern may match it.
    const minutes = this.hasAges && !isConnection(point) ? this.of(point).maxAgeMinutes : undefined;
    return minutes === undefined ? undefined : Math.round(minutes * MINUTE_MS);
  }
}
