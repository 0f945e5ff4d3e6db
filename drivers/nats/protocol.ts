// What sites say to each other. docs/campus.md sends the authors of other programs here.
import type { NatsConnection } from '@nats-io/transport-node';
import { parseJson } from '../../machines/common/parse-json.js';
import { z } from 'zod';
import { LIMITS } from '../../machines/common/limits.js';

export const REQUEST_TIMEOUT_MS = 2000;
/** Of names and values in one message. Even with every character escaped, that fits the 1 MB that NATS allows. */
const CHARACTERS_IN_A_MESSAGE = 64 * 1024;

export const newsSubject = (site: string): string => `castellan.site.${site}.news`;
export const stateSubject = (site: string): string => `castellan.site.${site}.state`;
/** It names the writer, so that the permissions of NATS can decide who may write where. */
export const writeSubject = (site: string, writer: string): string => `castellan.site.${site}.write.${writer}`;

const readings = z.array(z.tuple([z.string(), z.string()]));
export type Readings = z.output<typeof readings>;

const isRising = (places: number[]): boolean => places.every((place, index) => place > (places[index - 1] ?? 0));

/** Changes, or none as a heartbeat. A new `run`, or a jump in `n`, tells a reader to ask for the state. */
export const newsShape = z.object({
  run: z.string(),
  n: z.number(),
  /** The next comes within this time. 0 is a goodbye. */
  nextMs: z.number().min(0),
  points: readings,
  /** The places in `points` where another input begins. What lies between two of them arrived together. */
  cuts: z.array(z.number()).refine(isRising).optional(),
  /** The last input goes on in the next message. */
  continues: z.boolean().optional(),
  /** Stale from now on, each until it is among `points` again. */
  stale: z.array(z.string()).optional(),
});
export type SiteUpdate = z.output<typeof newsShape>;
export type UpdateBody = Omit<SiteUpdate, 'run' | 'n' | 'nextMs'>;

/** The state comes in pages, in the order of the names. */
export const stateRequestShape = z.object({ after: z.string().default('') });
export const statePageShape = newsShape.extend({ more: z.boolean() });
export type StatePage = z.output<typeof statePageShape>;

export const writeShape = z.object({
  id: z.string().max(100),
  point: z.string().max(2 * LIMITS.nameLength),
  value: z.string().max(LIMITS.valueLength),
});
export type RemoteWrite = z.output<typeof writeShape>;

/** `retry` says that the write is not stored, and may succeed later. */
export const writeAnswerShape = z.union([
  z.object({ seq: z.number() }),
  z.object({ error: z.string(), retry: z.boolean() }),
]);
export type WriteAnswer = z.output<typeof writeAnswerShape>;

/** Resolves with undefined if no answer of this shape comes in time. */
export async function request<Answer>(
  connection: NatsConnection,
  subject: string,
  message: object,
  shape: z.ZodType<Answer>,
): Promise<Answer | undefined> {
  try {
    const answer = await connection.request(subject, JSON.stringify(message), { timeout: REQUEST_TIMEOUT_MS });
    return parseJson(shape, answer.string());
  } catch {
    return undefined;
  }
}

export function* inPages(all: Readings): Generator<Readings, undefined> {
  let [page, characters]: [Readings, number] = [[], 0];
  for (const reading of all) {
    page.push(reading);
    characters += reading[0].length + reading[1].length;
    if (characters < CHARACTERS_IN_A_MESSAGE) continue;
    yield page;
    [page, characters] = [[], 0];
  }
  if (page.length > 0) yield page;
}

export const namesInPages = (names: readonly string[]): string[][] =>
  [...inPages(names.map((name) => [name, '']))].map((page) => page.map(([name]) => name));

/** Packs the changes of several inputs into as few messages as hold them, and marks where each input begins. */
export function* inUpdates(inputs: readonly Readings[]): Generator<UpdateBody> {
  const firsts = new Set(inputs.map((input) => input[0]));
  const pages = [...inPages(inputs.flat())];
  for (const [index, points] of pages.entries()) {
    const cuts = points.flatMap((reading, place) => (place > 0 && firsts.has(reading) ? place : []));
    const following = pages[index + 1]?.[0];
    yield { points, ...(cuts.length > 0 && { cuts }), ...(following && !firsts.has(following) && { continues: true }) };
  }
}
