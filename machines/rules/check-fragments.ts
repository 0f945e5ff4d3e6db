import { memo } from '../common/memo.js';
import { splitPoint, writeRefusal } from '../datapoints.js';
import type { Report } from '../inputs.js';
import { DeclaredPoints } from '../site/declared-points.js';
import type { Site } from '../site/site.js';
import { type FragmentKind, plainReadings, readFragment } from './fragments.js';
import { isPointSubject, pointOf, userSubject } from './subjects.js';

// Slips in what a request or a scenario says. It is done as written, so only a warning can show them.

/** Of all that `check` says, what is as wrong outside a rule file. */
const APPLIES = /joins texts|plain text|never reads|^no rule (?:raises|puts)|has no group/;

const knownPoints = new WeakMap<Site, DeclaredPoints>();

/** A warning if the name is one slip from a datapoint that the site declares, or that a rule names. */
export function slipInPoint(site: Site, name: string): string | undefined {
  const named = (): string[] =>
    site.ruleSet.all.flatMap(({ uses }) =>
      uses.flatMap(({ subject }) => (isPointSubject(subject) ? pointOf(subject) : [])),
    );
  const known = knownPoints.get(site) ?? new DeclaredPoints(site, named());
  knownPoints.set(site, known);
  const meant = known.meantBy(name);
  return meant === undefined ? undefined : `the site does not name ${name}; did you mean ${meant}?`;
}

function slipInUserWrite(site: Site, subject: string, value: string | undefined): string | undefined {
  const name = subject.slice(userSubject('').length);
  const { server, point } = splitPoint(name);
  const table =
    name.includes('.') && value !== '' && !site.ruleSet.watches(subject) ? site.points.get(server) : undefined;
  const refusal = table && writeRefusal(table(point), undefined);
  return table && (refusal === undefined ? slipInPoint(site, name) : `${name} was not written: ${refusal}`);
}

const MOST_READINGS_KEPT = 5000;

/** A scenario gives the same readings again and again. */
const slipsInReading = new WeakMap<Site, (reading: string) => string[]>();

function areSound(readings: readonly Report[], site: Site): boolean {
  const slips = slipsInReading.get(site) ?? memo(MOST_READINGS_KEPT, (text: string) => findSlips('event', text, site));
  slipsInReading.set(site, slips);
  return readings.every(({ point, value }) => slips(`IO ${point} = ${value}`).length === 0);
}

export function slipsIn(kind: FragmentKind, text: string, site: Site): string[] {
  const readings = kind === 'event' ? plainReadings(text) : undefined;
  return readings && areSound(readings, site) ? [] : findSlips(kind, text, site);
}

function findSlips(kind: FragmentKind, text: string, site: Site): string[] {
  const { checks, uses } = readFragment(kind, text);
  const findings = checks.flatMap(({ check }) => {
    const { severity, message = '', hint } = check(site) ?? {};
    return severity === 'warning' && APPLIES.test(message) ? [message, hint ?? []].flat().join('; ') : [];
  });
  const names = uses.flatMap(({ subject, constant }) => {
    if (subject.startsWith(userSubject(''))) return slipInUserWrite(site, subject, constant) ?? [];
    return (isPointSubject(subject) && slipInPoint(site, pointOf(subject))) || [];
  });
  return [...new Set([...findings, ...names])];
}
