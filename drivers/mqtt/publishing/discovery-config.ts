// The ids, topics and discovery message of a published entity.
import { ORIGIN_NAME } from '../own-entities.js';
import type { Entity } from './entity.js';

/** Where a site publishes: `homeAssistant.prefix` and `homeAssistant.site`. */
export interface Namespace {
  readonly prefix: string;
  readonly site: string;
}

export const ONLINE = 'online';
export const OFFLINE = 'offline';

/** An id takes only letters, digits, _ and -. A dot becomes _, and any other sign its code between hyphens. */
const escaped = (name: string): string =>
  name.replace(/[^a-zA-Z0-9]/gu, (sign) => (sign === '.' ? '_' : `-${sign.codePointAt(0)?.toString(16)}-`));

export const entityId = ({ family, name }: Pick<Entity, 'family' | 'name'>): string => `${family}-${escaped(name)}`;

export const siteTopic = (site: string, rest: string): string => `castellan/${site}/${rest}`;
export const statusTopic = (site: string): string => siteTopic(site, 'status');
/** Holds the client id of the publisher, so that a second site with the same id is noticed. */
export const clientTopic = (site: string): string => siteTopic(site, 'client');

export const entityTopic = (site: string, id: string, leaf: 'state' | 'available' | 'set'): string =>
  siteTopic(site, `${id}/${leaf}`);

export const configTopic = ({ prefix, site }: Namespace, entity: Entity): string =>
  `${prefix}/${entity.component}/${site}-${entityId(entity)}/config`;

/** Only a suggestion: Home Assistant numbers those that are taken. */
function suggestedId(site: string, { component, family, name }: Entity): string {
  const words = `${site} ${family === 'io' ? '' : family} ${name}`.toLowerCase().match(/[a-z0-9]+/g) ?? [];
  return `${component}.${words.join('_')}`;
}

/** Home Assistant gives areas to devices, so each room is one. */
const deviceOf = (site: string, room: string | undefined): object =>
  room
    ? { identifiers: [`${site}-room-${escaped(room)}`], name: room, suggested_area: room }
    : { identifiers: [`${site}-controller`], name: site.charAt(0).toUpperCase() + site.slice(1) };

export function discoveryConfig(site: string, entity: Entity): string {
  const id = entityId(entity);
  const [state, set] = [entityTopic(site, id, 'state'), entityTopic(site, id, 'set')];
  return JSON.stringify({
    name: entity.label,
    unique_id: `${site}-${id}`,
    default_entity_id: suggestedId(site, entity),
    origin: { name: ORIGIN_NAME },
    device: deviceOf(site, entity.room),
    availability: [{ topic: statusTopic(site) }, { topic: entityTopic(site, id, 'available') }],
    availability_mode: 'all',
    ...(entity.component !== 'button' && { state_topic: state }),
    ...(entity.command && { command_topic: set }),
    ...(entity.options?.['brightness_scale'] !== undefined && {
      brightness_state_topic: state,
      brightness_command_topic: set,
    }),
    ...entity.options,
  });
}
