// From a discovery message, in any of its forms, to one config for each entity, in long keys and with whole topics.
import { isOwnConfig } from '../own-entities.js';
import { longKey } from './abbreviations.js';
import { isRecord } from './templates.js';

export type EntityConfig = Readonly<Record<string, unknown>>;

/** Left out, so that they cost no room and a firmware update rewrites nothing. */
const UNUSED = /^(?:~|ic|icon|ent_pic|entity_picture|qos|effect.*|fx_.*|json_attr.*|origin|unique_id|components)$/;

const withLongKeys = (fields: EntityConfig): EntityConfig =>
  Object.fromEntries(Object.entries(fields).map(([key, value]) => [longKey(key), value]));

function withTopics(fields: EntityConfig, base: unknown): EntityConfig {
  if (typeof base !== 'string') return fields;
  const whole = (key: string, value: unknown): unknown =>
    key.endsWith('topic') && typeof value === 'string' ? value.replace(/^~|~$/g, () => base) : value;
  return Object.fromEntries(Object.entries(fields).map(([key, value]) => [key, whole(key, value)]));
}

function tidied(fields: EntityConfig): EntityConfig {
  const { device, availability } = fields;
  const { name, suggested_area } = withLongKeys(isRecord(device) ? device : {});
  const sources = availability === undefined ? undefined : [availability].flat().filter(isRecord);
  const all = {
    ...withTopics(fields, fields['~']),
    device: { name, suggested_area },
    availability: sources?.map((source) => withTopics(withLongKeys(source), fields['~'])),
  };
  const kept = Object.entries(all).filter(([key]) => !UNUSED.test(key));
  return Object.fromEntries(kept.sort(([a], [b]) => (a < b ? -1 : 1)));
}

/** By component, which is '' unless the message holds a whole device. Those that `site` has published are left out. */
export function configsIn(platform: string, message: EntityConfig, site: string): Map<string, EntityConfig> {
  const shared = withLongKeys(message);
  const { components } = shared;
  if (platform === 'device' && !isRecord(components)) throw new Error('it has no components');
  const parts: [string, EntityConfig][] =
    platform === 'device' && isRecord(components)
      ? Object.entries(components).flatMap(([key, own]): [string, EntityConfig][] =>
          // A component with only its platform is one that is being removed.
          isRecord(own) && Object.keys(own).length > 1 ? [[key, { ...shared, ...withLongKeys(own) }]] : [],
        )
      : [['', { ...shared, platform }]];
  const others = parts.filter(([, fields]) => !isOwnConfig(site, fields));
  return new Map(others.map(([key, fields]) => [key, tidied(fields)]));
}
