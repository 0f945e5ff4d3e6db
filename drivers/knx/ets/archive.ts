// The zip container of an ETS project.
import { pbkdf2Sync } from 'node:crypto';
import type { FileHandle } from 'node:fs/promises';
import { Reader, Uint8ArrayReader, ZipReader, ERR_INVALID_PASSWORD, type FileEntry } from '@zip.js/zip.js';
import { messageOf } from '../../../machines/common/text.js';
import { UserError } from '../../../machines/common/user-error.js';
import { ETS_LIMITS } from './limits.js';
import { xmlSink, type XmlVisitor } from './xml.js';

/** Called at most once, and only for a project that has a password. */
export type PasswordSource = () => Promise<string>;

class FileReader extends Reader<FileHandle> {
  constructor(
    private readonly file: FileHandle,
    size: number,
  ) {
    super(file);
    this.size = size;
  }

  override async readUint8Array(position: number, wanted: number): Promise<Uint8Array> {
    const length = Math.max(0, Math.min(wanted, this.size - position));
    if (length > ETS_LIMITS.directoryBytes)
      throw new UserError(`its list of files has more than ${ETS_LIMITS.directoryBytes} bytes`);
    const { buffer, bytesRead } = await this.file.read(new Uint8Array(length), 0, length, Math.max(0, position));
    return buffer.subarray(0, bytesRead);
  }
}

/** ETS 6 encrypts with AES, and hashes the password first. Earlier versions use ZipCrypto and the password itself. */
const aesPassword = (password: string): string =>
  pbkdf2Sync(Buffer.from(password, 'utf16le'), '21.project.ets.knx.org', 65_536, 32, 'sha256').toString('base64');

/** Names ignore case: ETS 4 has `Project.xml`, and later versions `project.xml`. */
export class ProjectArchive {
  private readonly entries = new Map<string, FileEntry>();
  private unpacked = 0;
  private password: string | undefined;

  private constructor(private readonly askPassword: PasswordSource) {}

  static async open(file: FileHandle, askPassword: PasswordSource): Promise<ProjectArchive> {
    const archive = new ProjectArchive(askPassword);
    await archive.list(new FileReader(file, (await file.stat()).size), '');
    return archive;
  }

  get names(): string[] {
    return [...this.entries.keys()];
  }

  has(name: string): boolean {
    return this.entries.has(name.toLowerCase());
  }

  /** Makes the files of an archive inside this one appear under `folder`. */
  async mount(name: string, folder: string): Promise<void> {
    const size = this.entry(name).uncompressedSize;
    if (size > ETS_LIMITS.protectedBytes)
      throw new UserError(`its protected part has ${size} bytes, and the limit is ${ETS_LIMITS.protectedBytes}`);
    const bytes = new Uint8Array(size);
    let filled = 0;
    await this.stream(name, (chunk) => {
      bytes.set(chunk, filled);
      filled += chunk.length;
    });
    await this.list(new Uint8ArrayReader(bytes), `${folder}/`);
  }

  /** Parsing ends at the element `until`. The rest is still unpacked, for its checksum. */
  async readXml(name: string, visit: XmlVisitor, until?: string): Promise<void> {
    let isDone = false;
    const sink = xmlSink(`${this.entry(name).filename}, `, (element, parents) => {
      isDone ||= element.name === until;
      if (!isDone) visit(element, parents);
    });
    const decoder = new TextDecoder();
    await this.stream(name, (chunk) => {
      if (!isDone) sink.write(decoder.decode(chunk, { stream: true }));
    });
    if (!isDone) sink.close();
  }

  private entry(name: string): FileEntry {
    const entry = this.entries.get(name.toLowerCase());
    if (!entry) throw new UserError(`it is damaged: it lacks ${name}`);
    return entry;
  }

  private async list(reader: Reader<unknown>, folder: string): Promise<void> {
    let count = 0;
    try {
      for await (const entry of new ZipReader(reader).getEntriesGenerator()) {
        if (++count > ETS_LIMITS.archiveEntries)
          throw new UserError(`it holds more than ${ETS_LIMITS.archiveEntries} files`);
        const name = (folder + entry.filename).toLowerCase().replaceAll('\\', '/');
        // Pictures and manuals are most of the entries.
        if (!entry.directory && /\.(xml|zip|knxproj)$/.test(name)) this.entries.set(name, entry);
      }
    } catch (error) {
      if (error instanceof UserError) throw error;
      throw new UserError(`it is damaged or cut short (${messageOf(error)})`);
    }
  }

  private async passwordOf({ encrypted, zipCrypto }: FileEntry): Promise<{ password?: string }> {
    if (!encrypted) return {};
    this.password ??= await this.askPassword();
    if (this.password === '') throw new UserError('the password is wrong: it is empty');
    return { password: zipCrypto ? this.password : aesPassword(this.password) };
  }

  private async stream(name: string, take: (chunk: Uint8Array) => void): Promise<void> {
    const entry = this.entry(name);
    this.unpacked += entry.uncompressedSize;
    if (this.unpacked > ETS_LIMITS.unpackedBytes)
      throw new UserError(`it unpacks to more than ${ETS_LIMITS.unpackedBytes} bytes`);
    let left = entry.uncompressedSize;
    const write = (chunk: Uint8Array): void => {
      if ((left -= chunk.length) < 0) throw new Error('it is larger than it claims');
      take(chunk);
    };
    const options = { ...(await this.passwordOf(entry)), checkSignature: true, useWebWorkers: false };
    try {
      await entry.getData(new WritableStream({ write }), options);
    } catch (error) {
      if (messageOf(error) === ERR_INVALID_PASSWORD) throw new UserError('the password is wrong');
      if (error instanceof UserError) throw error;
      // ZipCrypto lets one wrong password in 256 through, which then unpacks to rubbish.
      const cause = entry.zipCrypto ? 'the password is wrong, or it is damaged' : 'it is damaged';
      throw new UserError(`${cause}: ${entry.filename} cannot be unpacked (${messageOf(error) || 'invalid data'})`);
    }
  }
}
