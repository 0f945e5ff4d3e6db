// A Lunatone DALI-2 IoT speaks JSON over a websocket.
import { z } from 'zod';
import { parseJson } from '../../machines/common/parse-json.js';
import { isQuery, isSentTwice, type Frame } from './frames.js';

export const SENT = { ok: 0, noVoltage: 1, bufferFull: 4, noLine: 5, syntax: 6, collision: 61, noAnswer: 100 } as const;
export const ANSWER = { silence: 0, byte: 8, unreadable: 63 } as const;
export const STATUS = { noPower: 0, systemFailure: 1, powered: 2, lowPower: 5 } as const;

export const LONGEST_MESSAGE_BYTES = 256 * 1024;
const PRIORITY = 3;

const line = z.number().int().min(0).default(0);
const byte = z.number().int().min(0).max(255);
const message = <Type extends string, Shape extends z.ZodRawShape>(
  type: Type,
  data: Shape,
): z.ZodObject<{ type: z.ZodLiteral<Type>; data: z.ZodObject<Shape> }> =>
  z.object({ type: z.literal(type), data: z.object(data) });

const fromGateway = z.discriminatedUnion('type', [
  message('info', { descriptor: z.object({ lines: z.number().int().min(1).optional() }).optional() }),
  message('daliFrame', { line, result: z.number() }),
  message('daliAnswer', { line, result: z.number(), daliData: byte.nullish() }),
  message('daliMonitor', { line, bits: z.number(), data: z.array(byte).max(8), framingError: z.boolean().optional() }),
  message('daliStatus', { line, status: z.number() }),
]);
export type LunatoneMessage = z.output<typeof fromGateway>;

const KNOWN_TYPES: readonly string[] = fromGateway.options.map(({ shape }) => shape.type.value);
const anyMessage = z.looseObject({ type: z.string() });

/** `other` is a sound message of a type that is of no use here, and undefined is rubbish. */
export function readLunatone(text: string): LunatoneMessage | 'other' | undefined {
  const given = parseJson(anyMessage, text);
  return given && (KNOWN_TYPES.includes(given.type) ? fromGateway.safeParse(given).data : 'other');
}

export const lunatoneRequest = (line: number, frame: Frame): string =>
  JSON.stringify({
    type: 'daliFrame',
    data: {
      line,
      numberOfBits: 8 * frame.length,
      mode: { sendTwice: isSentTwice(frame), waitForAnswer: isQuery(frame), priority: PRIORITY },
      daliData: frame,
    },
  });

/** For the emulator. */
export const requestShape = message('daliFrame', {
  line,
  numberOfBits: z.number(),
  mode: z.object({ sendTwice: z.boolean().default(false), waitForAnswer: z.boolean().default(false) }).prefault({}),
  daliData: z.array(byte),
});
