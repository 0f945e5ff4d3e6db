import { statSync, watch, type FSWatcher } from 'node:fs';
import { dirname, join } from 'node:path';
import { SCHEDULES_FILE } from '../../machines/schedules/schedule-rule.js';
import { CONFIG_FILES } from './config-file.js';
import { ruleFileNames, ruleFolders } from './site-files.js';

/** An editor's save is several steps, and between them the file may be missing or empty. */
const QUIET_MS = 250;
/** For what the kernel does not tell: a link's target, a network share, a folder swapped for another. */
const FALLBACK_LOOK_MS = 5000;

function stampOf(path: string): string {
  try {
    const { ino, size, mtimeMs, ctimeMs } = statSync(path);
    return `${path} ${ino} ${size} ${mtimeMs} ${ctimeMs}`;
  } catch {
    return '';
  }
}

/** Calls back once a site's files have changed and come to rest. It watches folders, since many editors save by renaming. */
export class SiteWatcher {
  private watchers: FSWatcher[] = [];
  private includedFiles: readonly string[] = [];
  private includedStamps = '';
  private onChange: (() => void) | undefined;
  private handled: string;
  private lastSeen: string;
  private quietTimer: NodeJS.Timeout | undefined;
  private fallbackTimer: NodeJS.Timeout | undefined;

  /** Create it before the site is read, so that no save can fall between the two. */
  constructor(private readonly folder: string) {
    this.handled = this.lastSeen = this.fingerprint();
  }

  /** Further files to watch, as they are now. */
  include(files: readonly string[]): void {
    this.includedFiles = files;
    this.includedStamps = this.stamps(files);
  }

  /** The files, as they are now, are about to be read. */
  markRead(): void {
    this.handled = this.fingerprint();
  }

  start(onChange: () => void): void {
    this.onChange = onChange;
    this.fallbackTimer = setInterval(() => this.look(), FALLBACK_LOOK_MS);
    this.watchFolders();
    this.look();
  }

  stop(): void {
    this.onChange = undefined;
    clearInterval(this.fallbackTimer);
    clearTimeout(this.quietTimer);
    for (const watcher of this.watchers.splice(0)) watcher.close();
  }

  private stamps(names: readonly string[]): string {
    return names.map((name) => stampOf(join(this.folder, name))).join('\n');
  }

  private fingerprint(): string {
    try {
      return this.stamps([...CONFIG_FILES, SCHEDULES_FILE, ...ruleFileNames(this.folder)]);
    } catch {
      return 'unreadable';
    }
  }

  private lookSoon(): void {
    this.quietTimer ??= setTimeout(() => {
      this.quietTimer = undefined;
      this.watchFolders();
      this.look();
    }, QUIET_MS);
  }

  private look(): void {
    if (this.quietTimer) return;
    const own = this.fingerprint();
    const included = this.stamps(this.includedFiles);
    const isAtRest = own + included === this.lastSeen;
    this.lastSeen = own + included;
    if (own === this.handled && included === this.includedStamps) return;
    if (!isAtRest) return this.lookSoon();
    [this.handled, this.includedStamps] = [own, included];
    this.onChange?.();
  }

  private watchFolders(): void {
    for (const watcher of this.watchers.splice(0)) watcher.close();
    let inner: string[] = [];
    try {
      inner = ruleFolders(this.folder).flatMap((folder) => [folder, dirname(folder)]);
    } catch {
      // The reload reports an unreadable folder.
    }
    for (const folder of new Set(['.', 'plugins', ...inner, ...this.includedFiles.map((file) => dirname(file))])) {
      try {
        this.watchers.push(watch(join(this.folder, folder), () => this.lookSoon()).on('error', () => undefined));
      } catch {
        // It does not exist yet, and its parent's watcher will tell when it does.
      }
    }
  }
}
