import { z } from 'zod';
import { listOf, numeric, oneOf, port, trimmed, wholeNumber, yesOrNo } from '../../machines/site/fields.js';
import { COMMON_SERVER_SETTINGS } from '../../machines/site/sections/io-servers.js';
import { addIssueAt, hostName } from '../settings.js';

export const MOST_LINES = 4;
const FOXTRON_LINES = 2;

const removedPart = trimmed
  .transform((name) => name.toLowerCase())
  .refine(
    (name) => /^[1-4]\.[oi]([1-9]|[1-5]\d|6[0-4])$/.test(name),
    'write a lamp such as 1.o5, or an input device such as 1.i2',
  );

export const daliSettings = z
  .strictObject({
    ...COMMON_SERVER_SETTINGS,
    gateway: oneOf(['lunatone', 'foxtron']),
    host: hostName,
    port: port.optional(),
    lines: wholeNumber(1, MOST_LINES).optional(),
    curve: oneOf(['linear', 'log']).default('linear'),
    pollSeconds: numeric(z.number().min(0.05).max(3600)).default(10),
    // Two time-outs in a row end the link, and that must happen within 10 s of the silence.
    timeoutSeconds: numeric(z.number().min(0.05).max(3)).default(2),
    groupdiscovery: yesOrNo.default(true),
    outputdiscovery: yesOrNo.default(true),
    detectevents: yesOrNo.default(false),
    removed: listOf(removedPart, 512).default([]),
  })
  .superRefine(({ gateway, lines = 1 }, context) => {
    if (gateway === 'foxtron' && lines > FOXTRON_LINES)
      addIssueAt(context, 'lines', 'a Foxtron has one line, or two on neighbouring ports');
  });

export type DaliSettings = z.output<typeof daliSettings>;

/** A Lunatone says how many it has. */
export const mostLines = ({ gateway, lines }: DaliSettings): number =>
  lines ?? (gateway === 'foxtron' ? 1 : MOST_LINES);
