import { specOf } from '../../machines/datapoints.js';
import {
  isPointSubject,
  isVariableSubject,
  pointOf,
  pointSubject,
  userSubject,
} from '../../machines/rules/subjects.js';
import type { Site } from '../../machines/site/site.js';
import { nameOf } from './influence.js';

export const USER_PREFIX = userSubject('');

/** What the rules write, and so what is not the search's to set. */
export class SiteOutputs {
  /** By subject, with the fixed values that it is given. */
  private readonly written = new Map<string, Set<string>>();
  private readonly defaults = new Set<string>();

  constructor(private readonly site: Site) {
    for (const { uses, kind } of site.ruleSet.all) {
      for (const { subject, role, constant } of uses) {
        if (kind === 'DEFAULT' && role !== 'reads') this.defaults.add(subject);
        else if (role !== 'reads') this.note(subject, role, constant);
      }
    }
  }

  has(subject: string): boolean {
    return this.written.has(subject);
  }

  hasDefault(subject: string): boolean {
    return this.defaults.has(subject);
  }

  valuesOf(subject: string): string[] {
    return [...(this.written.get(subject) ?? [])];
  }

  private note(subject: string, role: 'raises' | 'arms', constant: string | undefined): void {
    const isUser = subject.startsWith(USER_PREFIX);
    if (isUser && (constant === '' || !specOf(this.site.points, nameOf(subject))?.writable)) return;
    const target = isUser ? pointSubject(nameOf(subject)) : subject;
    // The answer to a URL or a PING still comes from outside, and so does a register that a rule only polls.
    if (role === 'arms' && !isPointSubject(target) && !isVariableSubject(target)) return;
    if (
      isPointSubject(target) &&
      constant !== undefined &&
      specOf(this.site.points, pointOf(target))?.isQuery?.(constant)
    )
      return;
    const values = this.written.get(target) ?? new Set();
    this.written.set(target, constant === undefined ? values : values.add(constant));
  }
}
