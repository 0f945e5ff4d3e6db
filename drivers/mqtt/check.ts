import type { SettingFinding } from '../../actors/driver.js';
import { quote } from '../../machines/common/text.js';
import { warningAt } from '../settings.js';
import { parseAddress } from './address.js';
import { awaitsEnvironment, plainFilters, type MqttPoint, type MqttSettings } from './settings.js';

/** As other systems write a path: `$.a[0]` or `{{ value_json.a }}`. */
const FOREIGN_PATH = /^\s*$|^\$\.|\[(?:\d+|['"].*['"])\]|\{\{|^value_json\./;

function* topicFindings(path: string[], topic: string): Iterable<SettingFinding> {
  if (awaitsEnvironment(topic)) return;
  if (topic !== topic.trim())
    yield warningAt(path, `${quote(topic)} has a space at one end`, 'it counts in a topic; remove it');
  else if (topic.split('/').some((level) => level === '*' || level === '>'))
    yield warningAt(
      path,
      `${quote(topic)} has no wildcard of MQTT`,
      'under subscribe, + is one level and # all the rest',
    );
  else if (path[0] === 'subscribe' && /\/.*, +\S*\//.test(topic))
    yield warningAt(path, `${quote(topic)} is one filter`, 'write several as a list: [a/b, c/d]');
}

function* pointFindings(name: string, point: MqttPoint): Iterable<SettingFinding> {
  const { topic, field, onValue, offValue, repeating } = point;
  const path = (key: string): string[] => ['points', name, key];
  if (topic !== undefined) yield* topicFindings(path('topic'), topic);
  else if (repeating)
    yield warningAt(path('repeating'), `${name} is repeating, but has no topic to read`, 'give it a topic');
  if (field !== undefined && FOREIGN_PATH.test(field))
    yield warningAt(
      path('field'),
      `no message is likely to have the field ${quote(field)}`,
      'write it as in lights.0.level',
    );
  if (onValue !== undefined && onValue.toLowerCase() === offValue?.toLowerCase())
    yield warningAt(path('offValue'), `${name} never reads 0: its onValue is the same`, 'their case is ignored');
}

function* brokerFindings(settings: MqttSettings, earlier: ReadonlyMap<string, MqttSettings>): Iterable<SettingFinding> {
  const address = parseAddress(settings.url);
  if (!address) return;
  if (address.port === (address.isSecure ? 1883 : 8883)) {
    const [kind, scheme] = address.isSecure ? ['without', 'mqtt'] : ['with', 'mqtts'];
    yield warningAt(['url'], `port ${address.port} is for MQTT ${kind} TLS`, `write ${scheme}://, or another port`);
  }
  for (const [name, { url, clientId }] of earlier) {
    const other = parseAddress(url);
    if (clientId && clientId === settings.clientId && other?.host === address.host && other.port === address.port)
      yield warningAt(
        ['clientId'],
        `${name} has this client id too, so each throws the other off the broker`,
        'leave it out',
      );
  }
}

export function checkMqtt(settings: MqttSettings, earlier: ReadonlyMap<string, MqttSettings>): SettingFinding[] {
  const points = Object.entries(settings.points);
  const isIdle =
    settings.persistentSession && plainFilters(settings).length === 0 && points.every(([, { topic }]) => !topic);
  return [
    ...brokerFindings(settings, earlier),
    ...(settings.subscribe ?? []).flatMap((filter) => [...topicFindings(['subscribe'], filter)]),
    ...points.flatMap(([name, point]) => [...pointFindings(name, point)]),
    ...(isIdle
      ? [warningAt(['persistentSession'], 'this server reads no topic', 'add subscribe, or a point with a topic')]
      : []),
  ];
}
