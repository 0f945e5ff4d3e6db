import { expect } from 'vitest';
import { OPCODES } from '../../machines/programs/opcodes.js';
import { runSite } from './processes.js';
import { DUMMY_SITE, dedent, makeSite, type Files } from './sites.js';

export const OPCODE_NAMES = Object.fromEntries(Object.entries(OPCODES).map(([name, code]) => [code, name]));

/** For a wait on a program's process, which gets a tenth of its share of a busy processor. */
export const LOW_PRIORITY = { timeout: 110_000 };

/** A program that logs each event but the ticks, and then runs `onEvent`. */
export const recorder = (setUp = '', onEvent = '') => `export default async function main(api) {
  ${setUp}
  api.SysEvEnable();
  api.messageLog('listening');
  for (;;) {
    const { opcode, p0, p1, p2, p3 } = await api.EventGet();
    if (opcode < 4 || opcode > 6) api.messageLog(['event', opcode, p0, p1, p2, p3].join(' '));
    if (opcode === api.SevEmergExit) return;
    ${onEvent}
  }
}
`;

export const settingsOf = (programs: string) => `${DUMMY_SITE}programs:\n${dedent(programs).replace(/^(?=.)/gm, '  ')}`;

/** `castellan run`, with what tests of programs ask of it. */
export async function runPrograms(files: Files | string) {
  const site = typeof files === 'string' ? files : makeSite(files);
  const running = await runSite(site);
  const log = () => running.output.stderr;
  const all = async () => (await running.call('/api/programs')).body.programs;
  let taken = 0;
  const events = () =>
    [...log().matchAll(/: event (\d+) (.*)$/gm)].map(([, opcode, rest]) => `${OPCODE_NAMES[opcode]} ${rest}`);
  return {
    ...running,
    site,
    log,
    logged: (pattern: string | RegExp) => expect.poll(log, LOW_PRIORITY).toMatch(pattern),
    status: async (name: string) => (await all()).find((program) => program.name === name),
    variable: async (name: string) => (await running.state()).variables[name],
    /** A recorder's events since the last call are exactly these. */
    async hears(...wanted: string[]) {
      await expect.poll(() => events().slice(taken), LOW_PRIORITY).toEqual(wanted);
      taken += wanted.length;
    },
  };
}
