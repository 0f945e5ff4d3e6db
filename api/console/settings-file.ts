// What the controller does for the console's editor of site.yaml. No secret leaves here.
import { createHmac } from 'node:crypto';
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { findingHeadline, isError, type Finding } from '../../machines/common/findings.js';
import { UserError } from '../../machines/common/user-error.js';
import { SITE_FILE } from '../../machines/site/config.js';
import { EditConflict, openFile, type OpenedFile } from '../../storage/site/edit-file.js';
import type { Controller } from '../controller/controller.js';
import { hostNameOf } from '../http/access.js';
import { HttpError } from '../http/http-error.js';
import { readBody } from '../http/read-request.js';
import type { RuleFileText } from '../web/protocol.js';
import type { SettingsJob } from './settings-job.js';
import { runSettingsJob } from './settings-thread.js';
import { describeChange, LARGEST_EDITED_BYTES, MOST_FINDINGS, saveEdit, whyLocked } from './site-edits.js';

const MOST_ERRORS_NAMED = 5;

const draftShape = z.object({ text: z.string().max(LARGEST_EDITED_BYTES), version: z.string() });

/** With a plain hash of the file and the rest of its text, passwords could be guessed at leisure. */
const disguised = ({ token }: Controller, version: string): string =>
  createHmac('sha256', token).update(`${SITE_FILE} ${version}`).digest('hex').slice(0, 24);

function open({ site }: Controller): OpenedFile {
  const file = openFile(site.folder, SITE_FILE, LARGEST_EDITED_BYTES);
  if (file.text === '' && site.files.settings.migrated)
    throw new UserError(`this site has no ${SITE_FILE} yet; castellan migrate writes one`);
  return file;
}

async function ask(job: SettingsJob): Promise<{ text: string; findings: Finding[] }> {
  const answer = await runSettingsJob(job);
  if ('text' in answer) return answer;
  throw new UserError(
    `${SITE_FILE} is not sound YAML on line ${answer.unsoundLine}, so its secrets cannot be hidden; mend it in the file`,
  );
}

export async function readFile(controller: Controller): Promise<RuleFileText> {
  const file = open(controller);
  const { text } = await ask({ original: file.text });
  return { text, version: disguised(controller, file.version), locked: whyLocked(controller, SITE_FILE) ?? null };
}

async function review(
  controller: Controller,
  request: FastifyRequest,
): Promise<{ file: OpenedFile; text: string; findings: Finding[] }> {
  const given = readBody(draftShape, request.body);
  const file = open(controller);
  // In another version, the placeholders stand for other secrets.
  if (given.version !== disguised(controller, file.version))
    throw new HttpError(409, new EditConflict(SITE_FILE).message);
  const around = {
    folder: controller.site.folder,
    data: controller.data.folder,
    hostName: request.caller.login ? hostNameOf(request.raw) : 'localhost',
  };
  const draft = { text: given.text.replace(/\r\n?/g, '\n'), around, mostCharacters: LARGEST_EDITED_BYTES };
  return { file, ...(await ask({ original: file.text, draft })) };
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
  // The check may have taken long enough for another save.
  await saveEdit(controller, request, {
    file: open(controller),
    version: file.version,
    edit,
    mostBytes: LARGEST_EDITED_BYTES,
  });
  return readFile(controller);
}
