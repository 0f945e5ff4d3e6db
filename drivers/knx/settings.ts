import { isIPv4 } from 'node:net';
import { z } from 'zod';
import { CONNECTION_POINT } from '../../machines/datapoints.js';
import {
  filled,
  isUnfilled,
  named,
  oneOf,
  port,
  text,
  trimmed,
  wholeNumber,
  yesOrNo,
} from '../../machines/site/fields.js';
import { COMMON_SERVER_SETTINGS } from '../../machines/site/sections/io-servers.js';
import { addIssueAt } from '../settings.js';
import { parseGroupAddress, parseIndividualAddress } from './addresses.js';
import { isSupportedType, MAIN_TYPES, typeName } from './types/index.js';

export const ROUTING_GROUP = '224.0.23.12';

/** An id is a name in rules. It may look like an address. */
export const POINT_ID = /^[\p{L}\p{N}_][\p{L}\p{N}_./-]*$/u;

// Addresses stay text, so that messages spell them as the installer does.
const groupAddress = trimmed.refine(
  (address) => parseGroupAddress(address) !== undefined,
  'write a group address from 0/0/1 to 31/7/255, or in the style 1/515 or 2563',
);
const individualAddress = trimmed.refine(
  (address) => parseIndividualAddress(address) !== undefined,
  'write an individual address, such as 1.1.250',
);
const type = trimmed
  .transform(typeName)
  .refine(isSupportedType, `write a type such as 1.001, 9.001 or 9; the main types are ${MAIN_TYPES.join(', ')}`);

const point = z
  .strictObject({
    address: groupAddress,
    status: groupAddress.optional(),
    stop: groupAddress.optional(),
    switch: groupAddress.optional(),
    type,
    read: yesOrNo.optional(),
    answer: yesOrNo.optional(),
    writable: yesOrNo.optional(),
    repeating: yesOrNo.optional(),
    priority: oneOf(['low', 'normal', 'urgent']).optional(),
    label: text.optional(),
    room: text.optional(),
  })
  .superRefine((point, context) => {
    if (point.stop && point.type !== '1.008')
      addIssueAt(context, 'stop', 'only a blind, of type 1.008, has a stop address');
    if (point.switch && point.type !== '5.001')
      addIssueAt(context, 'switch', 'only a dimmer, of type 5.001, has a switch address');
    if (point.switch && !point.status)
      addIssueAt(context, 'switch', 'give a status too: only the dimmer knows the level that on brings');
    if (point.read && point.answer)
      addIssueAt(context, 'read', 'Castellan answers for this point, so there is nobody to ask');
  });

const secure = z
  .strictObject({ keyring: filled, password: text, tunnel: individualAddress.optional() })
  // `includeKeyring` adds the keys. Their name keeps them out of all that is stored or shown.
  .transform((given): typeof given & { credentials?: string } => given);

export const isMulticast = (host: string): boolean => isIPv4(host) && Number.parseInt(host) >> 4 === 14;

const ONLY_FOR = { tunnelling: ['localPort', 'routeBack'], routing: ['interface', 'individualAddress'] } as const;

export const knxSettings = z
  .strictObject({
    ...COMMON_SERVER_SETTINGS,
    mode: oneOf(['tunnelling', 'routing']).default('tunnelling'),
    host: trimmed
      .refine((host) => /^[^\s:/]+$/.test(host), 'write an IPv4 address or a host name, without a port')
      .optional(),
    port: port.default(3671),
    localPort: port.optional(),
    routeBack: yesOrNo.optional(),
    interface: trimmed
      .refine((address) => isIPv4(address) || isUnfilled(address), "write one of this machine's IPv4 addresses")
      .optional(),
    individualAddress: individualAddress.optional(),
    telegramsPerSecond: wholeNumber(1, 1000).default(20),
    clock: z
      .strictObject({
        time: groupAddress.optional(),
        date: groupAddress.optional(),
        dateTime: groupAddress.optional(),
        everyMinutes: wholeNumber(1, 1440).default(60),
      })
      .refine(({ time, date, dateTime }) => time ?? date ?? dateTime, 'give an address for time, date or dateTime')
      .optional(),
    secure: secure.optional(),
    points: named(point, POINT_ID),
  })
  .superRefine((settings, context) => {
    const { mode, host } = settings;
    const otherMode = mode === 'routing' ? 'tunnelling' : 'routing';
    for (const key of ONLY_FOR[otherMode])
      if (settings[key] !== undefined) addIssueAt(context, key, `this is only for mode: ${otherMode}`);
    if (mode === 'tunnelling' && host === undefined) addIssueAt(context, 'host', "give the gateway's address as host");
    if (mode === 'tunnelling' && host && isMulticast(host))
      addIssueAt(context, 'host', 'a multicast group needs mode: routing');
    if (mode === 'routing' && host && !isMulticast(host) && !isUnfilled(host))
      addIssueAt(context, 'host', `routing uses a multicast group; leave host out for ${ROUTING_GROUP}`);
    if (mode === 'routing' && settings.secure?.tunnel)
      addIssueAt(context, ['secure', 'tunnel'], 'this is only for mode: tunnelling');
    if (Object.hasOwn(settings.points, CONNECTION_POINT))
      addIssueAt(context, ['points', CONNECTION_POINT], 'every server has a datapoint of this name already');
  });

export type KnxSettings = z.output<typeof knxSettings>;
export type KnxPointSettings = z.output<typeof point>;
