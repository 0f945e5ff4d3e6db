import type { z } from 'zod';
import { quote } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';
import { describeIssue } from '../../storage/site/schema-issues.js';

/** Checks a body or a query. Throws a `UserError` that names the first fault. */
export function readBody<Schema extends z.ZodType>(schema: Schema, given: unknown): z.output<Schema> {
  const result = schema.safeParse(given ?? {}, { reportInput: true });
  if (result.success) return result.data;
  const [fault] = result.error.issues.flatMap((issue) => describeIssue(issue, schema, []));
  throw new UserError([fault?.message, fault?.hint].filter(Boolean).join('; '));
}

export type Query = Readonly<Record<string, string | undefined>>;

/** Refuses a parameter that is given twice, or is not `known`; `refusal` words the latter. */
export function readQuery(
  given: unknown,
  known: readonly string[],
  refusal = (name: string): string => `unknown parameter ${name}; there are ${known.join(', ')}`,
): Query {
  for (const [name, value] of Object.entries(given as object)) {
    if (!known.includes(name)) throw new UserError(refusal(quote(name)));
    if (typeof value !== 'string') throw new UserError(`${name} is given more than once`);
  }
  return given as Query;
}

/** An offset's plus arrives as a space, unless the caller thought of escaping it. */
export const timeParameter = (query: Query, name: string): string | undefined =>
  query[name]?.replace(/(:\d\d(?:\.\d+)?) (\d\d(?::?\d\d)?)$/, '$1+$2');

/** What follows the `?`, still escaped. Fastify parses no query for an upgrade. */
export const rawQuery = ({ url = '' }: { readonly url?: string | undefined }): string =>
  url.includes('?') ? url.slice(url.indexOf('?') + 1) : '';
