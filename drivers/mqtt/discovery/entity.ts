import { messageOf, quote } from '../../../machines/common/text.js';
import type { EntityConfig } from './configs.js';
import { Fields, oneOf, type EntityPoint, type StateSource } from './fields.js';
import type { PointRecord } from './known-points.js';
import { namesPin } from './pins.js';
import { PLATFORMS } from './platforms.js';
import { isRecord } from './templates.js';

export interface DiscoveredPoint extends EntityPoint {
  readonly name: string;
  readonly record: PointRecord;
}

export interface DiscoveredEntity {
  /** Its discovery topic, and after a `#` its key there if the message holds several. */
  readonly id: string;
  readonly name: string;
  readonly config: EntityConfig;
  readonly isMinor: boolean;
  readonly points: readonly DiscoveredPoint[];
  /** Each reads 1 or 0. */
  readonly availability: readonly StateSource[];
  readonly availabilityMode: string;
  /** 0 for never. */
  readonly expirySeconds: number;
  readonly offDelaySeconds: number;
  readonly retains: boolean;
  /** Why it has no points. */
  readonly fault?: string;
}

const LONGEST_LABEL = 120;
export const HOLDS_PIN = 'it may hold a PIN or a password, which must stay out of the journal';

export function isMinor(config: EntityConfig): boolean {
  const fields = new Fields(config);
  return !!fields.text('entity_category') || !fields.flag('enabled_by_default', true);
}

function isPin(id: string, config: EntityConfig): boolean {
  const fields = new Fields(config);
  if (!/^(?:sensor|text|number)$/.test(fields.text('platform', ''))) return false;
  const names = ['name', 'object_id', 'default_entity_id', 'value_template', 'state_topic', 'command_topic'];
  return (
    fields.text('mode') === 'password' ||
    [id.replace(/\/config$/, ''), ...names.map((key) => fields.text(key, ''))].some(namesPin)
  );
}

function labelOf(fields: Fields, device: string, part = ''): string | undefined {
  const unnamed = [fields.text('subtype'), fields.text('type') ?? fields.text('device_class')].join(' ');
  const own = fields.text('name') ?? unnamed.replaceAll('_', ' ');
  const words = [own.startsWith(device) ? '' : device, own, part].map((word) => word.trim());
  return words.filter(Boolean).join(' ').slice(0, LONGEST_LABEL) || undefined;
}

function availabilityOf(config: EntityConfig, fields: Fields): StateSource[] {
  const sourceOf = (own: Fields, topicKey: string, templateKey: string): StateSource[] => {
    const online = own.text('payload_available') ?? fields.text('payload_available', 'online');
    const offline = own.text('payload_not_available') ?? fields.text('payload_not_available', 'offline');
    return own.sources(topicKey, templateKey, oneOf([online, '1'], [offline, '0']));
  };
  const listed = [config['availability']].flat().filter(isRecord);
  return [
    ...sourceOf(fields, 'availability_topic', 'availability_template'),
    ...listed.flatMap((each) => sourceOf(new Fields(each), 'topic', 'value_template')),
  ];
}

function pointsOf(name: string, config: EntityConfig, fields: Fields): DiscoveredPoint[] {
  const kind = fields.text('platform', '');
  const platform = PLATFORMS.get(kind);
  if (!platform) throw new Error(`Castellan does not read the kind ${quote(kind)}`);
  const points = platform(fields).filter(({ sources, control }) => sources.length > 0 || control);
  if (points.length === 0) throw new Error('it has no topic to read or to write');
  const device = new Fields(isRecord(config['device']) ? config['device'] : {});
  const room = device.text('suggested_area')?.slice(0, LONGEST_LABEL) || undefined;
  return points.map((point) => {
    const { part, info, sources, control, repeating, binary } = point;
    const record: PointRecord = {
      info: { ...info, label: labelOf(fields, device.text('name', ''), part), room },
      readable: sources.length > 0,
      takes: control?.takes,
      repeating,
      binary,
      minor: isMinor(config) || undefined,
    };
    return { ...point, name: part === undefined ? name : `${name}.${part}`, record };
  });
}

export function unusable(id: string, name: string, config: EntityConfig, fault: string): DiscoveredEntity {
  const idle = { points: [], availability: [], availabilityMode: '', expirySeconds: 0, offDelaySeconds: 0 };
  return { id, name, config, isMinor: isMinor(config), ...idle, retains: false, fault };
}

export function compileEntity(id: string, name: string, config: EntityConfig): DiscoveredEntity {
  if (isPin(id, config)) return unusable(id, name, config, HOLDS_PIN);
  const fields = new Fields(config);
  try {
    return {
      ...{ id, name, config, isMinor: isMinor(config) },
      points: pointsOf(name, config, fields),
      availability: availabilityOf(config, fields),
      availabilityMode: fields.text('availability_mode', 'latest'),
      expirySeconds: fields.number('expire_after', 0),
      offDelaySeconds: fields.number('off_delay', 0),
      retains: fields.flag('retain'),
    };
  } catch (error) {
    return unusable(id, name, config, messageOf(error));
  }
}
