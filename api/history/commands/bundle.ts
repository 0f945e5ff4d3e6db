import { createWriteStream, lstatSync } from 'node:fs';
import { rename, rm } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import type { TimedRange } from '../../../actors/replay/what-if.js';
import { messageOf, oneLine, printableLines } from '../../../machines/common/text.js';
import { UserError } from '../../../machines/common/user-error.js';
import { bundleLines } from '../../../storage/journal/bundle-writer.js';
import type { SiteOptions } from '../../cli/conventions.js';
import type { History, TypedRange } from '../history.js';
import { withHistory } from '../open-history.js';
import { withProgress } from './progress.js';

export interface BundleOptions extends SiteOptions, TypedRange {
  readonly scenario?: boolean;
  readonly output?: string;
}

const CHUNK_LENGTH = 64 * 1024;

async function* chunksOf(history: History, range: TimedRange, options: BundleOptions): AsyncGenerator<string> {
  const lines = options.scenario
    ? await (await import('../incident.js')).incidentScenario(history, range)
    : bundleLines(history, { ...range, toSeq: options.to === undefined ? undefined : range.toSeq });
  // JSON means the same with its control characters spelled out. A scenario does not, so only a terminal gets it so.
  const isOnTerminal = options.output === undefined && process.stdout.isTTY;
  const spelled = options.scenario ? (isOnTerminal ? printableLines : String) : oneLine;
  let chunk = '';
  for await (const line of lines) {
    chunk += `${spelled(line)}\n`;
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = '';
  }
  yield chunk;
}

/** Writes a temporary file, then renames it. A bundle holds the site's rules, so only its owner may read it. */
async function save(file: string, chunks: AsyncIterable<string>): Promise<void> {
  const draft = `${file}.${process.pid}.part`;
  try {
    // A link, a pipe or a device is written to, and never replaced.
    if (lstatSync(file, { throwIfNoEntry: false })?.isFile() === false)
      return await pipeline(chunks, createWriteStream(file));
    await pipeline(chunks, createWriteStream(draft, { flags: 'wx', mode: 0o600 }));
    await rename(draft, file);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => undefined);
    throw error instanceof UserError ? error : new UserError(`${file} cannot be written: ${messageOf(error)}`);
  }
}

export const writeBundle = (site: string, options: BundleOptions): Promise<void> =>
  withHistory(site, options.data, async (history) => {
    const range = history.typedRange(options, '--');
    if (range.fromSeq > range.toSeq)
      throw new UserError(`the journal holds no input in that range: ${history.whyEmpty(options, '--')}`);
    const chunks = chunksOf(history, range, options);
    await withProgress(history, range, () =>
      options.output === undefined ? pipeline(chunks, process.stdout, { end: false }) : save(options.output, chunks),
    );
  });
