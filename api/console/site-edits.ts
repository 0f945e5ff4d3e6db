import type { FastifyRequest } from 'fastify';
import { EditConflict, saveFile, whyUnwritable, type OpenedFile } from '../../storage/site/edit-file.js';
import type { Controller } from '../controller/controller.js';
import { HttpError } from '../http/http-error.js';
import { noteFrom } from './visits.js';

/** Each check compiles the site on the thread that runs the rules. */
export const LARGEST_EDITED_BYTES = 1024 * 1024;
export const MOST_FINDINGS = 500;

export interface Save {
  /** As it is now. */
  readonly file: OpenedFile;
  /** The version that the edit began from. */
  readonly version: string;
  readonly mostBytes: number;
  /** Runs only if the file is still that version. Gives the new text, and what the journal is to say of it. */
  readonly edit: () => { readonly text: string; readonly what: string };
}

function whyInactive({ runtime, health }: Controller): string | undefined {
  if (runtime) return undefined;
  return health.state === 'standby'
    ? 'this controller is on standby; make the change on the active one'
    : `the controller is ${health.state}`;
}

export function requireActive(controller: Controller): void {
  const inactive = whyInactive(controller);
  if (inactive !== undefined) throw new HttpError(503, inactive);
}

export const whyLocked = (controller: Controller, name: string): string | undefined =>
  whyInactive(controller) ?? whyUnwritable(controller.site.folder, name);

/** The journal keeps both versions of the site, so this only says where to look. */
export function describeChange(before: string, after: string): string {
  const [was, is] = [before.split('\n'), after.split('\n')];
  const first = is.findIndex((line, index) => line !== was[index]);
  return before === after ? 'saved unchanged' : `changed from line ${(first < 0 ? is.length : first) + 1} on`;
}

/** Saves a file of the site, and journals who did. The site's watcher then puts it in force, as after any save. */
export async function saveEdit(controller: Controller, request: FastifyRequest, save: Save): Promise<string> {
  const { file, mostBytes } = save;
  requireActive(controller);
  try {
    if (file.version !== save.version) throw new EditConflict(file.name);
    const { text, what } = save.edit();
    const version = saveFile(controller.site.folder, file, text, mostBytes);
    await Promise.all([
      controller.announceEdit({ name: file.name, before: file.text }),
      noteFrom(controller, request, `EDIT ${file.name}`, what),
    ]);
    return version;
  } catch (error) {
    throw error instanceof EditConflict ? new HttpError(409, error.message) : error;
  }
}
