import { realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Version } from '../../drivers/program-host/supervised-program.js';
import { atLine, type Finding } from '../../machines/common/findings.js';
import { inspectSource } from '../../machines/programs/inspect-source.js';
import { PROGRAMS_FOLDER, PROGRAM_LIMITS } from '../../machines/programs/limits.js';
import { unreadable } from '../../storage/site/open-yaml.js';
import { readText } from '../../storage/site/read-text.js';
import { entriesOf } from '../../storage/site/site-files.js';

export interface Listing {
  /** Paths from the site's folder, by the program's lower-case name. */
  readonly files: ReadonlyMap<string, string>;
  /** About the files that do not run. */
  readonly findings: readonly Finding[];
}

export const aboutFile = (file: string, severity: Finding['severity'], message: string, hint?: string): Finding =>
  atLine(file, 1, { severity, message, hint });

/** Folders inside programs/ are left alone: they are for the modules that programs import. */
export function listPrograms(site: string): Listing {
  const files = new Map<string, string>();
  const findings: Finding[] = [];
  for (const entry of entriesOf(join(site, PROGRAMS_FOLDER))) {
    const file = `${PROGRAMS_FOLDER}/${entry}`;
    const name = /^(.+)\.m?js$/i.exec(entry)?.[1]?.toLowerCase().normalize('NFC');
    if (name === undefined) {
      if (/(?<!\.d)\.(p|pwn|cjs|[cm]?ts|m?js\.txt)$/i.test(entry))
        findings.push(aboutFile(file, 'warning', 'this does not run', 'a program is JavaScript in a .js or .mjs file'));
    } else if (files.has(name)) {
      findings.push(aboutFile(file, 'error', `this does not run: ${files.get(name)} has the same name`));
    } else if (files.size >= PROGRAM_LIMITS.programs) {
      findings.push(
        aboutFile(file, 'error', `this does not run: a site has at most ${PROGRAM_LIMITS.programs} programs`),
      );
    } else files.set(name, file);
  }
  return { files, findings };
}

/** Changes whenever the file is saved. */
export function stampOf(site: string, file: string): string {
  try {
    const { ino, size, mtimeMs, ctimeMs } = statSync(join(site, file));
    return [file, ino, size, mtimeMs, ctimeMs].join(' ');
  } catch {
    return file;
  }
}

export function readProgram(site: string, file: string): Version['code'] | Finding {
  try {
    const text = readText(join(site, file), PROGRAM_LIMITS.fileBytes);
    const outcome = inspectSource(file, text);
    if ('severity' in outcome) return outcome;
    const url = pathToFileURL(realpathSync(join(site, file))).href;
    return { file, url, text: outcome.isSelfContained ? text : undefined };
  } catch (error) {
    return unreadable(file, error);
  }
}
