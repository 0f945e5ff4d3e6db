import { messageOf } from '../../../machines/common/text.js';
import type { MqttSettings } from '../settings.js';
import { covers } from '../topics.js';
import { configsIn, type EntityConfig } from './configs.js';
import { tasmotaControls, tasmotaDevice, tasmotaSensors, type TasmotaDevice } from './tasmota.js';
import { isRecord } from './templates.js';

const TASMOTA = 'tasmota/discovery/';
export const MOST_TASMOTA_DEVICES = 2000;

/** All that one discovery topic now stands for, by component. With a fault, what it stood for stays. */
export type Announcement = { readonly topic: string } & (
  { readonly configs: ReadonlyMap<string, EntityConfig> } | { readonly fault: string }
);

/** Reads the messages on discovery topics. */
export class Announcements {
  readonly filters: readonly string[];
  /** Tasmota's sensors need two messages, which come in any order. */
  private readonly tasmota = new Map<string, { device?: TasmotaDevice; sample?: unknown }>();
  private readonly prefix: string;
  private readonly site: string;

  constructor({ homeAssistant }: MqttSettings) {
    const prefix = (this.prefix = homeAssistant?.prefix ?? '');
    this.site = homeAssistant?.site ?? '';
    this.filters = [`${prefix}/+/+/config`, `${prefix}/+/+/+/config`, `${TASMOTA}+/config`, `${TASMOTA}+/sensors`];
  }

  takes(topic: string): boolean {
    return /\/(?:config|sensors)$/.test(topic) && this.filters.some((filter) => covers(filter, topic));
  }

  read(topic: string, payload: string): Announcement[] {
    try {
      const message: unknown = payload === '' ? undefined : JSON.parse(payload);
      if (message !== undefined && !isRecord(message)) throw new SyntaxError();
      if (topic.startsWith(TASMOTA)) return this.readTasmota(topic, message);
      // The entity is about to move to another topic, where it can then have its name again.
      if (!message || message['migrate_discovery'] || message['migr_discvry']) return [{ topic, configs: new Map() }];
      const [platform = ''] = topic.slice(this.prefix.length + 1).split('/');
      return [{ topic, configs: configsIn(platform, message, this.site) }];
    } catch (error) {
      return [{ topic, fault: error instanceof SyntaxError ? 'it is not a JSON object' : messageOf(error) }];
    }
  }

  private readTasmota(topic: string, message: EntityConfig | undefined): Announcement[] {
    const stem = topic.slice(0, topic.lastIndexOf('/'));
    const [config, sensors] = [`${stem}/config`, `${stem}/sensors`];
    if (!message) {
      if (topic === config) this.tasmota.delete(stem);
      else delete this.tasmota.get(stem)?.sample;
      return [...new Set([topic, sensors])].map((each) => ({ topic: each, configs: new Map() }));
    }
    const known = this.tasmota.get(stem) ?? {};
    if (!this.tasmota.has(stem) && this.tasmota.size >= MOST_TASMOTA_DEVICES)
      throw new Error(`a server has at most ${MOST_TASMOTA_DEVICES} Tasmota devices`);
    this.tasmota.set(stem, known);
    if (topic === sensors) known.sample = message['sn'] ?? null;
    else {
      const { data } = tasmotaDevice.safeParse(message);
      if (!data) throw new Error('it is not in the form that Tasmota sends');
      known.device = data;
    }
    const { device, sample } = known;
    if (!device) return [];
    const isUsable = topic === sensors || isRecord(sample);
    return [
      { topic: config, configs: tasmotaControls(device) },
      ...(isUsable ? [{ topic: sensors, configs: tasmotaSensors(device, sample) }] : []),
    ];
  }
}
