import { z } from 'zod';
import { LIMITS } from '../../common/limits.js';
import { numeric } from '../fields.js';

const MOST_PATTERNS = 500;

const pattern = z
  .string()
  .trim()
  .toLowerCase()
  .transform((text) => text.replace(/^io\s+/, ''))
  .pipe(
    z
      .string()
      .min(1)
      .max(LIMITS.nameLength)
      .regex(/^[^{}\s,]*$/, 'write one name, with * for any text, as in k.power.* or $tmp*')
      .regex(/^\$|[.*]/, 'a datapoint starts with its server, as in k.power, and a variable with $'),
  );

/** The changes of every datapoint and variable, and their hourly figures. */
export const historySection = z
  .strictObject({
    changeDays: numeric(z.number().int().min(1).max(3660)).default(31),
    hourlyYears: numeric(z.number().min(0.1).max(100)).default(5),
    maxMegabytes: numeric(z.number().min(1).max(1_000_000)).default(512),
    exclude: z
      .preprocess((given) => (typeof given === 'string' ? [given] : given), z.array(pattern).max(MOST_PATTERNS))
      .default([]),
  })
  .prefault({});

export type HistorySettings = z.output<typeof historySection>;
