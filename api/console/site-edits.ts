import type { FastifyRequest } from 'fastify';
import { EditConflict, saveFile, whyUnwritable, type OpenedFile } from '../../storage/site/edit-file.js';
import type { Controller } from '../controller/controller.js';
import { HttpError } from '../http/http-error.js';
import { noteFrom } from './visits.js';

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

export const whyLocked = (controller: Controller, name: string): string | undefined =>
  whyInactive(controller) ?? whyUnwritable(controller.site.folder, name);

/** Saves a file of the site, and journals who did. The site's watcher then puts it in force, as after any save. */
export async function saveEdit(controller: Controller, request: FastifyRequest, save: Save): Promise<string> {
  const { file, mostBytes } = save;
  const inactive = whyInactive(controller);
  if (inactive !== undefined) throw new HttpError(503, inactive);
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
