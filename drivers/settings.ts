// What the settings of several drivers have in common.
import { z } from 'zod';
import type { SettingFinding } from '../actors/driver.js';
import { warning } from '../machines/common/findings.js';
import { numeric, text } from '../machines/site/fields.js';

export const pollSeconds = numeric(z.number().min(0.05).max(86_400));

export const hostName = text.pipe(
  z
    .string()
    .trim()
    .regex(/^([^\s/:]+|[\da-f]*:[\da-f]*:\S*)$/i, 'write a name or an address alone; the port has its own key'),
);

/** Refuses a setting, by its key or its path. */
export function addIssueAt(
  context: z.RefinementCtx,
  path: string | readonly (string | number)[],
  message: string,
): void {
  context.addIssue({ code: 'custom', path: [path].flat(), message });
}

/** For a setting that loads, and is likely to be a mistake. */
export const warningAt = (path: string[], message: string, hint: string): SettingFinding => ({
  ...warning(message, hint),
  path,
});
