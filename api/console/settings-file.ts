// What the controller does for the console's editor of site.yaml. No secret leaves here.
import { createHmac } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { findingHeadline, isError, type Finding } from '../../machines/common/findings.js';
import { FindingsError, UserError } from '../../machines/common/user-error.js';
import { SITE_FILE } from '../../machines/site/config.js';
import { EditConflict, openFile, type OpenedFile } from '../../storage/site/edit-file.js';
import { HiddenSettings, withoutExcerpt } from '../../storage/site/hidden-settings.js';
import type { Controller } from '../controller/controller.js';
import { hostNameOf } from '../http/access.js';
import { HttpError } from '../http/http-error.js';
import { readBody } from '../http/read-request.js';
import type { RuleFileText } from '../web/protocol.js';
import { checkSettings } from './settings-check.js';
import { describeChange, LARGEST_EDITED_BYTES, MOST_FINDINGS, saveEdit, whyLocked } from './site-edits.js';

const MOST_ERRORS_NAMED = 5;

const draftShape = z.object({ text: z.string().max(LARGEST_EDITED_BYTES), version: z.string() });

/** With a plain hash of the file and the rest of its text, passwords could be guessed at leisure. */
const disguised = ({ token }: Controller, version: string): string =>
  createHmac('sha256', token).update(`${SITE_FILE} ${version}`).digest('hex').slice(0, 24);

/** Each pause in typing brings a check, and finding the secrets of a large file takes a while. */
const lastOpened = new WeakMap<Controller, { file: OpenedFile; hidden: HiddenSettings }>();

function open(controller: Controller): { file: OpenedFile; hidden: HiddenSettings } {
  const { site } = controller;
  const file = openFile(site.folder, SITE_FILE, LARGEST_EDITED_BYTES);
  if (file.text === '' && site.files.settings.migrated)
    throw new UserError(`this site has no ${SITE_FILE} yet; castellan migrate writes one`);
  try {
    const last = lastOpened.get(controller);
    const opened = last?.file.version === file.version ? last : { file, hidden: new HiddenSettings(file.text) };
    lastOpened.set(controller, opened);
    return opened;
  } catch (error) {
    if (!(error instanceof FindingsError)) throw error;
    throw new UserError(
      `${SITE_FILE} is not sound YAML on line ${error.findings[0]?.line}, so its secrets cannot be hidden; mend it in the file`,
    );
  }
}

export function readFile(controller: Controller): RuleFileText {
  const { file, hidden } = open(controller);
  const locked = whyLocked(controller, SITE_FILE) ?? null;
  return { text: hidden.text, version: disguised(controller, file.version), locked };
}

async function review(
  controller: Controller,
  request: FastifyRequest,
): Promise<{ file: OpenedFile; text: string; findings: Finding[] }> {
  const given = readBody(draftShape, request.body);
  const { file, hidden } = open(controller);
  // In another version, the placeholders stand for other secrets.
  if (given.version !== disguised(controller, file.version))
    throw new HttpError(409, new EditConflict(SITE_FILE).message);
  const draft = given.text.replace(/\r\n?/g, '\n');
  try {
    const restored = hidden.restore(draft, LARGEST_EDITED_BYTES);
    // The rules get a turn between the readings of a large file.
    await setImmediate();
    const around = {
      folder: controller.site.folder,
      hostName: request.caller.login ? hostNameOf(request.raw) : 'localhost',
    };
    return { file, text: restored.text, findings: await checkSettings(draft, restored, around) };
  } catch (error) {
    if (!(error instanceof FindingsError)) throw error;
    return { file, text: file.text, findings: error.findings.map(withoutExcerpt) };
  }
}

export async function checkFile(controller: Controller, request: FastifyRequest): Promise<{ findings: Finding[] }> {
  return { findings: (await review(controller, request)).findings.slice(0, MOST_FINDINGS) };
}

/** Answers with the saved text, in which the secrets that were just typed are hidden too. */
export async function writeFile(controller: Controller, request: FastifyRequest): Promise<RuleFileText> {
  const { file, text, findings } = await review(controller, request);
  const errors = findings.filter(isError).slice(0, MOST_ERRORS_NAMED).map(findingHeadline);
  if (errors.length > 0) throw new UserError(`nothing was saved: ${errors.join('. ')}`);
  const edit = (): { text: string; what: string } => ({ text, what: describeChange(file.text, text) });
  await saveEdit(controller, request, { file, version: file.version, edit, mostBytes: LARGEST_EDITED_BYTES });
  return readFile(controller);
}
