import { addIssueAt } from '../settings.js';
import type { PemFiles } from '../tls.js';
import { tlsSettings } from '../../machines/site/tls.js';
import { z } from 'zod';
import { CONNECTION_POINT } from '../../machines/datapoints.js';
import { filled, listOf, named, numeric, text, yesOrNo } from '../../machines/site/fields.js';
import { COMMON_SERVER_SETTINGS } from '../../machines/site/sections/io-servers.js';
import { parseAddress } from './address.js';
import { templateFault } from './payloads.js';
import { filterFault, publishFault, topicFault } from './topics.js';

const MOST_FILTERS = 1000;
export const MOST_PUBLISH_ENTRIES = 1000;

/** `check` and `simulate` run without the environment, and leave its names standing. */
export const awaitsEnvironment = (value: string): boolean => /\$\{\w+\}/.test(value);

function checked(faultOf: (value: string) => string | undefined): z.ZodType<string> {
  return text.superRefine((value, context) => {
    const message = faultOf(value);
    if (message !== undefined) context.addIssue({ code: 'custom', message });
  });
}

const asList = (value: unknown): unknown => (typeof value === 'string' ? [value] : value);

const url = checked((value) =>
  awaitsEnvironment(value) || parseAddress(value.trim())
    ? undefined
    : 'write mqtt://host:port or mqtts://host:port, and put a login under username and password',
).transform((value) => value.trim());

const namedPoint = z
  .strictObject({
    topic: checked(topicFault).optional(),
    field: text.optional(),
    commandTopic: checked(publishFault).optional(),
    payload: checked(templateFault).optional(),
    onValue: text.optional(),
    offValue: text.optional(),
    retain: yesOrNo.optional(),
    repeating: yesOrNo.default(false),
  })
  .superRefine(({ topic, commandTopic, payload, onValue, offValue }, context) => {
    const fault = (message: string): void => context.addIssue({ code: 'custom', message });
    if (topic === undefined && commandTopic === undefined) fault('a point needs a topic, a commandTopic or both');
    else if (payload !== undefined && commandTopic === undefined) fault('a payload needs a commandTopic');
    if ((onValue === undefined) !== (offValue === undefined)) fault('give both onValue and offValue, or neither');
  });

const will = z.strictObject({
  topic: checked(publishFault),
  payload: text.default('offline'),
  onlinePayload: text.default('online'),
  retain: yesOrNo.default(true),
});

/** Home Assistant's MQTT discovery. */
const homeAssistant = z.strictObject({
  prefix: checked(publishFault).default('homeassistant'),
  discover: yesOrNo.default(false),
  /** Names or patterns of the configuration and diagnostic entities to read as well. */
  include: listOf(filled, MOST_FILTERS).default([]),
  exclude: listOf(filled, MOST_FILTERS).default([]),
  /** Starts the id of each published entity. It has no hyphen, so that no site's ids start like another's. */
  site: checked((value) =>
    awaitsEnvironment(value) || /^\w{1,40}$/.test(value) ? undefined : 'write up to 40 letters, digits and _',
  ).default('castellan'),
  publish: listOf(filled, MOST_PUBLISH_ENTRIES).default([]),
  /** These are published too. */
  writable: listOf(filled, MOST_PUBLISH_ENTRIES).default([]),
});

export const mqttSettings = z
  .strictObject({
    ...COMMON_SERVER_SETTINGS,
    url,
    username: text.optional(),
    password: text.optional(),
    clientId: text.optional(),
    subscribe: z.preprocess(asList, z.array(checked(filterFault)).max(MOST_FILTERS)).optional(),
    qos: numeric(z.number().int().min(0).max(2)).default(1),
    retain: yesOrNo.default(false),
    persistentSession: yesOrNo.default(false),
    tls: tlsSettings.optional(),
    will: will.optional(),
    points: named(namedPoint),
    homeAssistant: homeAssistant.optional(),
  })
  .superRefine((settings, context) => {
    const address = parseAddress(settings.url);
    if (settings.tls && address?.isSecure === false)
      addIssueAt(context, 'url', 'with tls, the url starts with mqtts://');
    if (
      (settings.password ?? address?.password) !== undefined &&
      (settings.username ?? address?.username) === undefined
    )
      addIssueAt(context, 'username', 'a password needs a username');
    if (settings.persistentSession && settings.clientId === '')
      addIssueAt(context, 'clientId', 'a persistent session needs a client id; leave the key out to have one made');
    // The broker would keep an exchange that a crash cut short, and take a later command for its repeat.
    if (settings.persistentSession && settings.qos === 2)
      addIssueAt(context, 'qos', 'with persistentSession, use qos 0 or 1');
    if (settings.persistentSession && settings.homeAssistant?.discover)
      addIssueAt(
        context,
        'persistentSession',
        'discovery needs a clean session; give it a server of its own, with the same url',
      );
    if (Object.hasOwn(settings.points, CONNECTION_POINT))
      addIssueAt(context, ['points', CONNECTION_POINT], 'this name is taken: it tells whether the broker is online');
  });

export type MqttSettings = z.output<typeof mqttSettings> & { readonly pem?: PemFiles };
export type MqttPoint = z.output<typeof namedPoint>;

/** The filters whose topics are datapoints. A server that names nothing to read reads everything. */
export function plainFilters({ subscribe, points, homeAssistant }: MqttSettings): readonly string[] {
  return subscribe ?? (Object.keys(points).length === 0 && !homeAssistant ? ['#'] : []);
}
