import { createHash, randomUUID } from 'node:crypto';
import { deflateSync, inflateSync } from 'node:zlib';
import { z } from 'zod';
import { parseJson } from '../../machines/common/parse-json.js';
import { isConflict, type PairSpace } from './pair-space.js';

const INDEX_KEY = 'edits';
/** Twice the largest file that the console edits, for JSON's escapes. */
const MOST_UNPACKED_BYTES = 16 * 1024 * 1024;

const entryShape = z.object({ id: z.string(), parts: z.number() });
export type EditEntry = z.output<typeof entryShape>;
const entriesShape = z.record(z.string(), entryShape);

/** The latest edit of each file, by the file's name. */
export interface EditIndex {
  readonly revision: number;
  readonly entries: Readonly<Record<string, EditEntry>>;
}

const prefixOf = (name: string): string => `edit.${createHash('sha256').update(name).digest('hex').slice(0, 16)}`;

/**
 * Edited files in NATS. They are kept out of the stream of changes, and so out of the journal and the backups. They
 * share the lease's bucket, so a pair needs no further permission.
 */
export class EditStore {
  constructor(private readonly space: PairSpace) {}

  index(): Promise<EditIndex> {
    return this.space.use(async ({ bucket }) => {
      const entry = await bucket.get(INDEX_KEY);
      return { revision: entry?.revision ?? 0, entries: parseJson(entriesShape, entry?.string()) ?? {} };
    });
  }

  /** Undefined if a newer edit has replaced it meanwhile. */
  get(name: string, { id, parts }: EditEntry): Promise<string | undefined> {
    return this.space.use(async ({ bucket }) => {
      const pieces: Uint8Array[] = [];
      for (let part = 0; part < parts; part++) {
        const entry = await bucket.get(`${prefixOf(name)}.${id}.${part}`);
        if (!entry) return undefined;
        pieces.push(entry.value);
      }
      return inflateSync(Buffer.concat(pieces), { maxOutputLength: MOST_UNPACKED_BYTES }).toString();
    });
  }

  /** Resolves with the edit's id, or with undefined if the index has changed since it was read. */
  put(index: EditIndex, name: string, text: string): Promise<string | undefined> {
    const { space } = this;
    return space.use(async ({ bucket, manager, partBytes }) => {
      const [id, prefix, packed] = [randomUUID(), prefixOf(name), deflateSync(text)];
      const revisions: number[] = [];
      for (let from = 0; from < packed.length; from += partBytes)
        revisions.push(
          await bucket.put(`${prefix}.${id}.${revisions.length}`, packed.subarray(from, from + partBytes)),
        );
      const entries = { ...index.entries, [name]: { id, parts: revisions.length } };
      try {
        await bucket.put(INDEX_KEY, JSON.stringify(entries), { previousSeq: index.revision });
      } catch (error) {
        if (isConflict(error)) return undefined;
        throw error;
      }
      // Drops the file's earlier edits and failed attempts. What this misses goes with the next edit.
      const earlier = { filter: `$KV.${space.bucketName}.${prefix}.>`, seq: revisions[0] ?? 0 };
      await manager.streams.purge(`KV_${space.bucketName}`, earlier).catch(() => undefined);
      return id;
    });
  }
}
