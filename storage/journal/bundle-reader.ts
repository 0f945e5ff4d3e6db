import { createReadStream } from 'node:fs';
import { TextDecoder } from 'node:util';
import { messageOf } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';
import type { SiteSource } from '../../machines/site/site.js';
import type { Database } from '../database/database.js';
import { openScratchDatabase } from '../database/scratch.js';
import { BUNDLE_VERSION, bundleHeader, bundleLine, type BundleLine } from './bundle-format.js';
import { packState } from './checkpoints.js';
import { JournalWriter } from './journal-writer.js';

/** In characters. A line holds a whole site or a whole state. */
const LONGEST_BUNDLE_LINE = 128 * 1024 * 1024;

/** Throws if this Castellan cannot run the site. */
export type SiteValidator = (source: SiteSource) => Promise<unknown>;

/** A shell that redirects output may have stored it as UTF-16. */
function decoderFor(start: Buffer): TextDecoder {
  const mark = start.subarray(0, 2).toString('hex');
  return new TextDecoder(mark === 'fffe' ? 'utf-16le' : mark === 'feff' ? 'utf-16be' : 'utf-8');
}

async function* linesOf(file: string): AsyncGenerator<string[]> {
  let decoder: TextDecoder | undefined;
  let partial = '';
  let endsInReturn = false;
  for await (const chunk of createReadStream(file) as AsyncIterable<Buffer>) {
    const text = (decoder ??= decoderFor(chunk)).decode(chunk, { stream: true });
    // A line ending can fall across two chunks.
    const [head = '', ...others] = text.slice(endsInReturn && text.startsWith('\n') ? 1 : 0).split(/\r\n?|\n/);
    endsInReturn = text.endsWith('\r');
    const lines = [partial + head, ...others];
    partial = lines.pop() ?? '';
    yield lines;
    if (partial.length > LONGEST_BUNDLE_LINE) break;
  }
  if (partial !== '') yield [partial];
}

function jsonOf(text: string): unknown {
  if (text.length > LONGEST_BUNDLE_LINE) throw new Error(`a line has at most ${LONGEST_BUNDLE_LINE} characters`);
  try {
    return JSON.parse(text);
  } catch {
    throw new Error('this line is cut off, or is not JSON');
  }
}

/** Checks a bundle's lines and their order, and stores them as a journal. */
class Importer {
  hasHeader = false;
  hasEnded = false;
  private seq = 0;
  private checkpointSeq = -1;
  private readonly sites = new Set<string>();
  private readonly journal: JournalWriter;

  constructor(
    private readonly database: Database,
    private readonly checkSite: SiteValidator,
  ) {
    this.journal = new JournalWriter(database);
  }

  /** Only a site takes time. */
  take(text: string): Promise<void> | void {
    if (!this.hasHeader) return this.takeHeader(text);
    if (this.hasEnded) throw new Error('the bundle has ended before this line');
    const json = jsonOf(text);
    const [issue] = bundleLine.safeParse(json).error?.issues ?? [];
    if (issue) throw new Error(`${issue.path.join('.') || 'this line'} is malformed: ${issue.message}`);
    // As it was written, since checking reorders keys.
    return this.store(json as BundleLine);
  }

  private takeHeader(text: string): void {
    const version = text.trimEnd().endsWith('}') ? bundleHeader.safeParse(jsonOf(text)).data?.version : undefined;
    if (version === undefined) throw new Error('this is not the first line of a Castellan bundle');
    if (version > BUNDLE_VERSION) throw new Error(`this bundle is of version ${version}; it needs a newer Castellan`);
    this.hasHeader = true;
  }

  private store(line: BundleLine): Promise<void> | void {
    const { database } = this;
    switch (line.type) {
      case 'site':
        return this.storeSite(line.source as unknown as SiteSource);
      case 'checkpoint': {
        const { seq, at, site, state } = line;
        if (seq < this.seq || seq === this.checkpointSeq) throw new Error(`this checkpoint is out of order`);
        this.needSite(site);
        this.seq = this.checkpointSeq = seq;
        const packed = packState(JSON.stringify(state));
        return void database.run(database.query.insertInto('checkpoints').values({ seq, at, site, state: packed }));
      }
      case 'entry': {
        const { seq, at, input, steps } = line;
        if (seq <= this.seq) throw new Error(`input ${seq} is out of order: it follows input ${this.seq}`);
        if (this.seq === 0 && input.type !== 'start' && input.type !== 'gap')
          throw new Error(`neither a start nor a checkpoint comes before input ${seq}`);
        if (typeof input['site'] === 'string') this.needSite(input['site']);
        this.seq = seq;
        return this.journal.insert.write([[seq, at, JSON.stringify(input), JSON.stringify(steps)]]);
      }
      case 'end':
        if (line.seq !== this.seq) throw new Error(`it should end with input ${line.seq}, and ends with ${this.seq}`);
        if (this.seq === 0) throw new Error('the bundle holds no input');
        this.hasEnded = true;
    }
  }

  private async storeSite(source: SiteSource): Promise<void> {
    if (this.sites.has(source.id)) throw new Error(`the site ${source.id} is given twice`);
    await this.checkSite(source);
    this.sites.add(source.id);
    this.journal.keepSite(source);
  }

  private needSite(id: string): void {
    if (!this.sites.has(id)) throw new Error(`the site ${id} is not given before this line`);
  }
}

/** Reads a whole bundle into a temporary database, which is gone once closed. Refuses a faulty one with its line. */
export async function openBundle(file: string, checkSite: SiteValidator): Promise<Database> {
  const database = await openScratchDatabase();
  let number = 0;
  try {
    const importer = new Importer(database, checkSite);
    database.sqlite.exec('BEGIN');
    for await (const lines of linesOf(file)) {
      for (const text of lines) {
        number++;
        const work = text.trim() === '' ? undefined : importer.take(text);
        if (work) await work;
      }
    }
    if (!importer.hasEnded)
      throw new Error(importer.hasHeader ? 'the bundle is cut off after this line' : 'the file is empty');
    database.sqlite.exec('COMMIT');
    return database;
  } catch (error) {
    database.close();
    throw new UserError(`${file}:${Math.max(1, number)}: ${messageOf(error)}`);
  }
}
