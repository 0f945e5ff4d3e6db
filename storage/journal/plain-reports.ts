// Most inputs are one reported value, which their first step repeats. The journal stores those with no input.
import type { Entry } from '../../actors/journal.js';
import { asChange, asEvent, type Step } from '../../actors/steps.js';
import { pointOf, pointSubject } from '../../machines/rules/subjects.js';

/** In the `input` column of a plain report. */
export const AS_FIRST_STEP = '{}';

export interface StoredReading {
  readonly subject: string;
  readonly value: string;
}

function readingOf(first: Step | undefined): StoredReading | undefined {
  const change = asEvent(first) && asChange(first);
  return typeof change?.value === 'string' ? { subject: change.subject, value: change.value } : undefined;
}

/** The reading, if the first step tells all that the input does. */
export function plainReport({ input, steps }: Entry): StoredReading | undefined {
  if (input.type !== 'report' || input.echo !== undefined || input.quiet !== undefined) return undefined;
  const reading = readingOf(steps[0]);
  return reading?.value === input.value && reading.subject === pointSubject(input.point) ? reading : undefined;
}

/** From the `steps` column of a plain report. Undefined if that is garbled. */
export function storedReading(steps: string): StoredReading | undefined {
  try {
    const reading = readingOf((JSON.parse(steps) as Step[])[0]);
    return typeof reading?.subject === 'string' ? reading : undefined;
  } catch {
    return undefined;
  }
}

/** A row's input as JSON, however it is stored. */
export function inputText(input: string, steps: string): string {
  const reading = input === AS_FIRST_STEP ? storedReading(steps) : undefined;
  return reading ? JSON.stringify({ type: 'report', point: pointOf(reading.subject), value: reading.value }) : input;
}
