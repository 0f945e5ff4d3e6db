import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { messageOf } from '../../machines/common/text.js';

/** The shell suspends a background job that reads its terminal. Only Linux lets a process find out if it is one. */
function isBackgroundJob(): boolean {
  try {
    const [, , group, , , foreground] = readFileSync('/proc/self/stat', 'utf8').split(') ').at(-1)?.split(' ') ?? [];
    return process.stdin.isTTY && group !== foreground;
  } catch {
    return false;
  }
}

/** Lets a person work an emulator, a line at a time. `controls` says what can be typed. */
export function answerTypedLines(controls: string, answer: (line: string) => string): void {
  if (isBackgroundJob()) return;
  if (process.stdin.isTTY) console.error(`type ${controls}`);
  createInterface({ input: process.stdin, terminal: false }).on('line', (line) => {
    try {
      if (line.trim() !== '') console.log(answer(line));
    } catch (error) {
      console.error(messageOf(error));
    }
  });
}
