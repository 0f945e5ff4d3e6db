import { isIPv4 } from 'node:net';
import { z } from 'zod';
import { oneOf, port, text, wholeNumber, yesOrNo } from '../../machines/site/fields.js';
import { COMMON_SERVER_SETTINGS } from '../../machines/site/sections/io-servers.js';
import { addIssueAt } from '../settings.js';
import { artNet } from './art-net.js';
import { HIGHEST_PRIORITY, sacn } from './sacn.js';

export const PROTOCOLS = { artnet: artNet, sacn } as const;

const address = text.refine(isIPv4, 'write an IPv4 address, such as 192.168.1.20');
const universe = wholeNumber(0, sacn.lastUniverse).optional();

export const dmxSettings = z
  .strictObject({
    ...COMMON_SERVER_SETTINGS,
    protocol: oneOf(['artnet', 'sacn']),
    host: text.refine((host) => /^[^\s:/]+$/.test(host), 'write an IPv4 address or a host name, without a port'),
    port: port.optional(),
    universe,
    broadcast: yesOrNo.default(false),
    priority: wholeNumber(0, HIGHEST_PRIORITY).default(100),
    input: z
      .strictObject({ host: address, port: port.optional(), universe, from: z.array(address).optional() })
      .optional(),
  })
  .superRefine((settings, context) => {
    const { firstUniverse, lastUniverse } = PROTOCOLS[settings.protocol];
    const message = `${settings.protocol} has the universes ${firstUniverse} to ${lastUniverse}`;
    for (const [given, path] of [
      [settings.universe, ['universe']],
      [settings.input?.universe, ['input', 'universe']],
    ] as const) {
      if (given !== undefined && (given < firstUniverse || given > lastUniverse)) addIssueAt(context, path, message);
    }
  });

export type DmxSettings = z.output<typeof dmxSettings>;
