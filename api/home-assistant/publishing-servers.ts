import type { StateView } from '../../actors/state-view.js';
import type { MqttSettings } from '../../drivers/mqtt/settings.js';
import { memorySubject } from '../../machines/connections/addresses.js';
import type { LoadedSite } from '../controller/load-site.js';

export type HomeAssistantSettings = NonNullable<MqttSettings['homeAssistant']>;

/** The key under which a server remembers where it has entities, so that they go even if all its settings have gone. */
export const PUBLISHED_AS = 'published as';

export const publishedAs = (state: StateView | undefined, server: string): string | undefined =>
  state?.values.get(memorySubject(server, PUBLISHED_AS));

export const mqttServers = ({ config, servers }: LoadedSite): (readonly [server: string, settings: MqttSettings])[] =>
  [...servers].flatMap(([server, { settings }]) =>
    config.ioServers[server]?.type === 'mqtt' ? [[server, settings as MqttSettings] as const] : [],
  );

/** Undefined for a server that publishes nothing. */
export const publishing = ({ homeAssistant }: MqttSettings): HomeAssistantSettings | undefined =>
  homeAssistant && homeAssistant.publish.length + homeAssistant.writable.length > 0 ? homeAssistant : undefined;
