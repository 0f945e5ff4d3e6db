// The JSON Schemas follow from the checks themselves. An editor must not mark what Castellan takes, so they err on the loose side.
import { z } from 'zod';
import { DRIVERS } from '../../drivers/index.js';
import { escapeRegExp } from '../../machines/common/text.js';
import { siteConfigSchema } from '../../machines/site/config.js';
import { schedulesSchema } from '../../machines/site/schedules.js';

type JsonSchema = z.core.JSONSchema.JSONSchema;

const VARIABLE = String.raw`\$\{[A-Za-z_]\w*\}`;
const NUMBER = String.raw`[+-]?[\d.,]+([eE][+-]?\d+)?|0[xX][\da-fA-F]+`;

const anyCase = (word: string): string =>
  escapeRegExp(word).replace(/[a-z]/gi, (letter) => `[${letter.toLowerCase()}${letter.toUpperCase()}]`);

/** Text that matches one of these patterns, or takes its value from the environment. */
const textMatching = (...patterns: string[]): JsonSchema => ({
  type: 'string',
  pattern: String.raw`^\s*(${patterns.join('|')})\s*$|${VARIABLE}`,
});

function otherForms({ type, enum: words, const: only }: JsonSchema): JsonSchema | undefined {
  const choices = words ?? (only === undefined ? undefined : [only]);
  if (choices) return textMatching(...choices.map((choice) => anyCase(String(choice))));
  if (type === 'number' || type === 'integer') return textMatching(NUMBER);
  if (type === 'boolean') return textMatching(...['true', 'false', 'yes', 'no', 'on', 'off'].map(anyCase));
  return type === 'string' ? { anyOf: [{ type: 'number' }, { type: 'boolean' }] } : undefined;
}

/** An empty entry means the same as none. */
const orEmpty = (schema: JsonSchema): JsonSchema => ({ anyOf: [schema, { type: 'null' }] });

function loosen(strict: JsonSchema): JsonSchema {
  const schema = { ...strict };
  const { properties, additionalProperties, items, required = [] } = schema;
  for (const [key, property] of Object.entries(properties ?? {})) {
    const loose = loosen(property as JsonSchema);
    schema.properties = { ...schema.properties, [key]: required.includes(key) ? loose : orEmpty(loose) };
  }
  if (typeof additionalProperties === 'object') schema.additionalProperties = orEmpty(loosen(additionalProperties));
  if (typeof items === 'object' && !Array.isArray(items)) schema.items = loosen(items);
  const options = schema.anyOf ?? schema.oneOf;
  delete schema.oneOf;
  if (options) schema.anyOf = options.map(loosen);
  const other = otherForms(schema);
  return other ? { anyOf: [schema, other] } : schema;
}

/** zod cannot describe what a preprocess function accepts, so this finds out by calling it. */
function addHiddenFacts(schema: z.core.$ZodType, json: JsonSchema): void {
  if (schema instanceof z.ZodObject) {
    const fields = Object.entries(schema.shape as Record<string, z.ZodType>);
    json.required = fields.flatMap(([key, field]) => (field.safeParse(undefined).success ? [] : key));
  } else if (schema instanceof z.ZodPipe && schema.in instanceof z.ZodTransform) {
    const [ofList, ofText] = [schema.in.safeParse(['a']).data, schema.in.safeParse('a').data];
    if (typeof ofList !== 'string' && !Array.isArray(ofText)) return;
    for (const key of Object.keys(json)) delete json[key];
    json.anyOf = [{ type: 'string' }, { type: 'array', items: { type: 'string' } }];
  }
}

function convert(schema: z.ZodType): JsonSchema {
  const json: JsonSchema = z.toJSONSchema(schema, {
    io: 'input',
    target: 'draft-7',
    unrepresentable: 'any',
    override: ({ zodSchema, jsonSchema }) => addHiddenFacts(zodSchema, jsonSchema),
  });
  delete json.$schema;
  return loosen(json);
}

const published = (title: string, schema: JsonSchema): JsonSchema => ({
  $schema: 'http://json-schema.org/draft-07/schema#',
  title,
  ...schema,
});

/** Each server's keys are those of its type's driver. */
async function serverSchema(): Promise<JsonSchema> {
  const byType: JsonSchema[] = [];
  for (const [type, load] of Object.entries(DRIVERS)) {
    const { settings } = await load();
    const isOfType = { required: ['type'], properties: { type: { pattern: `^${anyCase(type)}$` } } };
    byType.push({ if: isOfType, then: convert(settings) });
  }
  return {
    type: 'object',
    required: ['type'],
    properties: { type: loosen({ type: 'string', enum: Object.keys(DRIVERS) }) },
    allOf: byType,
  };
}

export const JSON_SCHEMAS = {
  async site(): Promise<JsonSchema> {
    const schema = convert(siteConfigSchema);
    const ioServers = orEmpty({ type: 'object', additionalProperties: orEmpty(await serverSchema()) });
    return published("Castellan's site.yaml", { ...schema, properties: { ...schema.properties, ioServers } });
  },
  schedules: (): Promise<JsonSchema> =>
    Promise.resolve(published("Castellan's schedules.yaml", orEmpty(convert(schedulesSchema)))),
};
