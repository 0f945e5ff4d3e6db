import { z } from 'zod';
import { listOf, numeric, text } from '../../machines/site/fields.js';
import { checkLogin, NATS_ACCESS, natsName } from '../../machines/site/nats-access.js';
import { COMMON_SERVER_SETTINGS } from '../../machines/site/sections/io-servers.js';
import { addIssueAt } from '../settings.js';

const MOST_PATTERNS = 10_000;
const MOST_SITES = 5000;

const pattern = text
  .transform((value) => value.trim().toLowerCase())
  .refine(
    (value) => /^[^\s.*]+\.([^*]+\*?|\*)$/.test(value),
    'write a datapoint with its server, such as k.hall, or the start of some and a *, such as k.light.*',
  );

const settingsShape = z.strictObject({
  ...COMMON_SERVER_SETTINGS,
  ...NATS_ACCESS,
  /** This site's name on the campus. */
  site: natsName,
  publish: listOf(pattern, MOST_PATTERNS).default([]),
  writable: listOf(pattern, MOST_PATTERNS).default([]),
  /** Other sites, by name. */
  read: listOf(natsName, MOST_SITES).default([]),
  heartbeatSeconds: numeric(z.number().min(0.1).max(3600)).default(10),
});

export const natsSettings = settingsShape.superRefine((settings, context) => {
  checkLogin(settings, context);
  if (settings.read.includes(settings.site)) addIssueAt(context, 'read', 'a site cannot read itself');
  if (settings.publish.length + settings.writable.length + settings.read.length === 0)
    context.addIssue({ code: 'custom', message: 'name datapoints under publish or writable, or sites under read' });
});

export type NatsSettings = z.output<typeof settingsShape>;

/** Whether a datapoint, in lower case, is among these names and beginnings. */
export function matcher(patterns: readonly string[]): (point: string) => boolean {
  const names = new Set(patterns);
  const beginnings = patterns.filter((each) => each.endsWith('*')).map((each) => each.slice(0, -1));
  return (point) => names.has(point) || beginnings.some((beginning) => point.startsWith(beginning));
}
