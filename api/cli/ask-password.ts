import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { UserError } from '../../machines/common/user-error.js';

/** From a terminal unseen, and twice if it is new, or else the first line of standard input. Never an argument, which `ps` shows. */
export async function askPassword({ isNew = true, prompt = 'Password: ' } = {}): Promise<string> {
  const { stdin: input, stderr } = process;
  const terminal = input.isTTY === true;
  const output = new Writable({ write: (_, __, done) => done() });
  const reader = createInterface({ input, output, terminal, historySize: 0 }).on('SIGINT', () => reader.close());
  const lines = reader[Symbol.asyncIterator]();
  const ask = async (words: string): Promise<string> => {
    if (terminal) stderr.write(words);
    const line = await lines.next();
    if (terminal) stderr.write('\n');
    if (line.done) throw new UserError('no password was given; type it, or pipe it to standard input');
    return line.value.replace(/^\ufeff/, '');
  };
  try {
    const password = await ask(prompt);
    if (terminal && isNew && password !== (await ask('Once more: '))) throw new UserError('the two passwords differ');
    return password;
  } finally {
    reader.close();
  }
}
