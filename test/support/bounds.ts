import { setTimeout } from 'node:timers/promises';
import { Socket } from 'node:net';
import { expect, onTestFinished, vi } from 'vitest';
import { check } from '../../api/index.js';
import { makeSite } from './sites.js';

export const times = <Item>(count: number, make: (index: number) => Item) =>
  Array.from({ length: count }, (_, index) => make(index));

/** Equals a list of one message that holds the text. */
export const saying = (text: string) => [expect.stringContaining(text)];

/** The errors that `check` finds in a site with these sections in its site.yaml. */
export async function errorsWith(sections: object, files = {}) {
  const findings = await check(makeSite({ 'site.yaml': JSON.stringify({ version: 1, ...sections }), ...files }));
  return findings.filter(({ severity }) => severity === 'error').map(({ message }) => message);
}

/** Gives what must not happen the time to. A slow machine cannot fail the check that follows. */
export const lull = () => setTimeout(50);

/** Fake timers do not reach a socket's own. This makes a silence of exactly `ms` last a moment instead. */
export function shortenSilence(ms: number) {
  const { setTimeout: real } = Socket.prototype;
  const spy = vi.spyOn(Socket.prototype, 'setTimeout').mockImplementation(function (this: Socket, given, callback) {
    return real.call(this, given === ms ? 200 : given, callback);
  });
  onTestFinished(() => spy.mockRestore());
}
