import { expect } from 'vitest';
import { deviceOn } from './brokers.js';

/** Stands in for Home Assistant: it finds entities by their suggested ids, and uses the topics that their configs name. */
export async function homeAssistantOn(url: string, prefix = 'homeassistant') {
  const messages = new Map<string, string>();
  const device = await deviceOn(url, 'nothing');
  device.client.on('message', (topic, payload) =>
    payload.length === 0 ? messages.delete(topic) : messages.set(topic, String(payload)),
  );
  await device.client.subscribeAsync('#', { qos: 0 });

  const configs = () =>
    [...messages].flatMap(([topic, json]) =>
      topic.startsWith(`${prefix}/`) && topic.endsWith('/config') ? JSON.parse(json) : [],
    );
  const config = (id: string) => configs().find((each) => each.default_entity_id === id);
  const stateOf = ({ availability, state_topic }) =>
    availability.every(({ topic }) => messages.get(topic) === 'online')
      ? (messages.get(state_topic) ?? 'unknown')
      : 'unavailable';
  const states = () => Object.fromEntries(configs().map((each) => [each.default_entity_id, stateOf(each)]));
  return {
    ...device,
    messages,
    configs,
    config,
    states,
    shows: (some: object) => expect.poll(states).toMatchObject(some),
    showsOnly: (all: object) => expect.poll(states).toEqual(all),
    command: (id: string, payload: string, retain = false) => device.say(config(id).command_topic, payload, retain),
    /** Every payload that this entity's state topic has carried. */
    history(id: string) {
      const start = `${config(id).state_topic} `;
      return device.heard.flatMap((line) => (line.startsWith(start) ? line.slice(start.length) : []));
    },
  };
}

/** site.yaml with the dummy server `k`, and the MQTT server `bus`. */
export const publishingYaml = (
  url: string,
  homeAssistant: object | undefined,
  { bus = {}, ...more }: { bus?: object; [key: string]: unknown } = {},
) =>
  JSON.stringify(
    {
      version: 1,
      timezone: 'UTC',
      ioServers: {
        k: { type: 'dummy', lights: 1, dimmers: 1, automations: 1 },
        bus: { type: 'mqtt', url, subscribe: ['in/#'], homeAssistant, ...bus },
      },
      ...more,
    },
    null,
    2,
  );
