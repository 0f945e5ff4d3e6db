import { isIPv4 } from 'node:net';
import { z } from 'zod';
import { didYouMean, quote } from '../../machines/common/text.js';
import { filled, isUnfilled, named, numeric, port, trimmed, wholeNumber, yesOrNo } from '../../machines/site/fields.js';
import { COMMON_SERVER_SETTINGS } from '../../machines/site/sections/io-servers.js';
import { addIssueAt, hostName, pollSeconds } from '../settings.js';
import { ANY_INSTANCE, OBJECT_TYPES, parseObject, typeOf } from './objects.js';

export const MOST_POINTS = 5000;
export const LOWEST_PRIORITY = 16;
const DEFAULT_PORT = 47_808;
/** Devices keep it for their own minimum on and off times, and refuse it to others. */
const RESERVED_PRIORITY = 6;

const priority = wholeNumber(1, LOWEST_PRIORITY).refine(
  (given) => given !== RESERVED_PRIORITY,
  "priority 6 is kept for a device's own minimum on and off times",
);

const object = trimmed.superRefine((text, context) => {
  if (parseObject(text)) return;
  const hint = didYouMean(
    text.replace(/[^a-z-]+$/i, ''),
    OBJECT_TYPES.map(({ name }) => name),
  );
  const message = `${quote(text)} is no analog, binary or multi-state input, output or value; ${hint ?? 'write it as analog-input.1'}`;
  context.addIssue({ code: 'custom', message });
});

const point = z
  .strictObject({
    object,
    priority: priority.optional(),
    writable: yesOrNo.optional(),
    label: filled.optional(),
    room: filled.optional(),
  })
  .superRefine(({ object: text, writable }, context) => {
    const id = parseObject(text);
    if (writable && id && typeOf(id)?.role === 'input') addIssueAt(context, 'writable', 'an input cannot be written');
  });

/** One byte on MS/TP, or bytes in hexadecimal on any other network. */
export function macBytes(text: string): number[] | undefined {
  if (/^\d{1,3}$/.test(text)) return Number(text) < 255 ? [Number(text)] : undefined;
  return /^[\da-f]{2}([:-][\da-f]{2}){1,6}$/i.test(text)
    ? text.split(/[:-]/).map((byte) => parseInt(byte, 16))
    : undefined;
}

const isBroadcast = (host: string): boolean => isIPv4(host) && (host === '255.255.255.255' || parseInt(host) >= 224);

export const bacnetSettings = z
  .strictObject({
    ...COMMON_SERVER_SETTINGS,
    host: hostName.refine((host) => !isBroadcast(host), "write the device's own address: nothing is broadcast"),
    port: port.default(DEFAULT_PORT),
    network: wholeNumber(1, 65_534).optional(),
    mac: trimmed
      .refine((mac) => macBytes(mac) !== undefined, 'write 0 to 254, or bytes such as 0a:00:00:05:ba:c0')
      .optional(),
    device: wholeNumber(0, ANY_INSTANCE - 1).optional(),
    localAddress: trimmed
      .refine((text) => isIPv4(text) || isUnfilled(text), "write one of this machine's IPv4 addresses")
      .optional(),
    localPort: port.optional(),
    priority: priority.default(LOWEST_PRIORITY),
    pollSeconds: pollSeconds.default(10),
    timeoutSeconds: numeric(z.number().min(0.05).max(30)).default(1.5),
    cov: yesOrNo.default(true),
    points: named(point).default({}),
  })
  .superRefine(({ network, mac, points }, context) => {
    if ((network === undefined) !== (mac === undefined))
      addIssueAt(
        context,
        network === undefined ? 'mac' : 'network',
        'a device behind a router needs both network and mac',
      );
    if (Object.keys(points).length > MOST_POINTS)
      addIssueAt(context, 'points', `a server has at most ${MOST_POINTS} points`);
    if (Object.hasOwn(points, 'connection'))
      addIssueAt(context, 'points', 'the name connection is taken by the server itself');
  });

export type BacnetSettings = z.output<typeof bacnetSettings>;
