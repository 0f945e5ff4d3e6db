import type { Entry } from '../../actors/journal.js';
import { QuietLog, type Log } from '../../actors/log.js';
import { asNote, shownLine, type Level } from '../../actors/steps.js';
import { findingHeadline, isError, type Finding } from '../../machines/common/findings.js';
import { oneLine } from '../../machines/common/text.js';
import { withoutUrlKeys } from '../../machines/services/url-keys.js';
import { inUtc, type TimeSpeller } from '../cli/site-time.js';
import { boundedOutput, standardOutput, type TextOutput } from './log-output.js';

const REPEAT_WINDOW_MS = 1000;

export function readableLog(to: TextOutput = standardOutput('stderr'), time: TimeSpeller = inUtc): Log {
  const lineOf = (level: Level, message: string): string =>
    `${time(Date.now())} ${level.padEnd(5)} ${oneLine(message)}\n`;
  const output = boundedOutput(to, (message) => lineOf('warn', message));
  return (level, message) => void output.write(lineOf(level, message));
}

export async function jsonLog(to: TextOutput = standardOutput('stderr')): Promise<Log> {
  const { pino } = await import('pino');
  const output = boundedOutput(to, (msg) => `${JSON.stringify({ level: 'warn', time: new Date(), msg })}\n`);
  const logger = pino(
    { base: null, timestamp: pino.stdTimeFunctions.isoTime, formatters: { level: (level) => ({ level }) } },
    // JSON leaves some control characters as they are.
    { write: (line) => void output.write(`${oneLine(line.trimEnd())}\n`) },
  );
  return (level, message) => logger[level]('%s', message);
}

/** One fault can come thousands of times a second. The journal keeps each; the log gets the first, and then a count. */
export function withoutRepeats(log: Log): Log {
  const quiet = new QuietLog(log);
  return (level, message) => {
    if (level === 'info') return log(level, message);
    if (!quiet.write(level, message)) return;
    setTimeout(() => {
      const repeats = quiet.forget(message);
      if (repeats > 0) log(level, `${repeats} more times: ${message}`);
    }, REPEAT_WINDOW_MS).unref();
  };
}

export function logFindings(log: Log, findings: readonly Finding[]): void {
  for (const finding of findings) log(isError(finding) ? 'error' : 'warn', withoutUrlKeys(findingHeadline(finding)));
}

/** Logs what rules have written with LOG, and what the core has noted. */
export function logEntry(log: Log, { steps }: Entry): void {
  for (const step of steps) {
    const note = asNote(step);
    if (note && note.level !== 'debug') log(note.level, withoutUrlKeys(note.text));
    const line = shownLine(step);
    if (line?.startsWith('LOG ')) log('info', line);
  }
}
