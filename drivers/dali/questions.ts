// An answer can be lost or damaged on the bus, so one silence proves nothing.
import type { Bus, Urgency } from './bus.js';
import type { Frame } from './frames.js';
import type { BusReply } from './transport.js';

const MOST_TRIES = 3;

/** Asks for a byte, until one comes or `silences` tries have had none. */
export async function askByte(bus: Bus, urgency: Urgency, frame: Frame, silences = MOST_TRIES): Promise<BusReply> {
  let garbled = 0;
  for (let tries = 0; tries < MOST_TRIES && silences > 0; tries++) {
    const [reply = 'silence'] = await bus.ask(urgency, [frame]);
    if (typeof reply === 'number') return reply;
    if (reply === 'silence') silences--;
    else garbled++;
  }
  // Once can be noise on an empty address.
  return garbled > 1 ? 'garbled' : 'silence';
}

/** For what gear need not know: undefined after one silence, or after `silences` of them. */
export async function askOptional(bus: Bus, urgency: Urgency, frame: Frame, silences = 1): Promise<number | undefined> {
  const reply = await askByte(bus, urgency, frame, silences);
  return typeof reply === 'number' ? reply : undefined;
}

/** "No" is silence, and noise can look like several "yes". So an answer that would be news must come twice. */
export async function askWhether(
  bus: Bus,
  urgency: Urgency,
  frame: Frame,
  before: boolean | undefined,
): Promise<boolean> {
  const [first] = await bus.ask(urgency, [frame]);
  if (typeof first === 'number' || (first === 'garbled') === before) return first !== 'silence';
  const [second] = await bus.ask(urgency, [frame]);
  return second !== 'silence';
}
