// What the controller does for the console's rule editor.
import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { isError, type Finding } from '../../machines/common/findings.js';
import { quote } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';
import { checkRules } from '../../machines/rules/check.js';
import { KEYWORDS } from '../../machines/rules/keywords/index.js';
import type { SiteSource } from '../../machines/site/site.js';
import { openFile, type OpenedFile } from '../../storage/site/edit-file.js';
import { withoutExcerpt } from '../../storage/site/hidden-settings.js';
import { withId } from '../../storage/site/read-site.js';
import { decodeText } from '../../storage/site/read-text.js';
import { ruleFileNames } from '../../storage/site/site-files.js';
import type { Controller } from '../controller/controller.js';
import { catalogueOf } from '../controller/point-catalogue.js';
import { withDiscoveries } from '../../machines/site/site.js';
import { prepareSite } from '../controller/prepare-site.js';
import { exploreInThread } from '../explore/in-thread.js';
import { previewSite } from '../history/journal-queries.js';
import { readBody } from '../http/read-request.js';
import {
  EXPLORE_SECONDS,
  type ExploreReport,
  type PointChoices,
  type RuleFiles,
  type RuleFileText,
} from '../web/protocol.js';
import { describeChange, LARGEST_EDITED_BYTES, MOST_FINDINGS, saveEdit, whyLocked } from './site-edits.js';

const MOST_CHANGES_SHOWN = 500;
const MOST_POINTS_OFFERED = 50;
const MAIN_FILE = 'events.txt';
const NEW_FILE = /^events\/[\p{L}\p{N}][\p{L}\p{N}_ .-]{0,80}\.txt$/u;

const named = z.object({ name: z.string() });
const draft = named.extend({ text: z.string().max(LARGEST_EDITED_BYTES) });

function namesOf({ site }: Controller): string[] {
  const names = ruleFileNames(site.folder);
  return names[0]?.toLowerCase() === MAIN_FILE ? names : [MAIN_FILE, ...names];
}

function open(controller: Controller, name: string): OpenedFile {
  if (!namesOf(controller).includes(name) && !NEW_FILE.test(name))
    throw new UserError(`${quote(name)} is not a rule file; a new one is named like events/garden.txt`);
  return openFile(controller.site.folder, name, LARGEST_EDITED_BYTES);
}

/** The site in force, with this one file as the editor has it. */
function candidate(controller: Controller, body: unknown): { name: string; source: SiteSource } {
  const given = readBody(draft, body);
  const { name } = open(controller, given.name);
  const { source } = controller.site.site;
  const file = { name, text: decodeText(Buffer.from(given.text)) };
  const files = source.ruleFiles;
  const isAfter = (other: string): boolean =>
    name === MAIN_FILE || (other.includes('/') && other.toLowerCase() > name.toLowerCase());
  const place = files.findIndex((each) => isAfter(each.name));
  const ruleFiles = files.some((each) => each.name === name)
    ? files.map((each) => (each.name === name ? file : each))
    : files.toSpliced(place < 0 ? files.length : place, 0, file);
  return { name, source: withId({ ...source, ruleFiles }) };
}

export function listFiles(controller: Controller): RuleFiles {
  const { findings } = controller.site;
  const names = namesOf(controller);
  return {
    files: names.map((name) => {
      const own = findings.filter(({ file }) => file === name);
      const errors = own.filter(isError).length;
      return { name, errors, warnings: own.length - errors };
    }),
    elsewhere: findings
      .filter(({ file }) => !names.includes(file))
      .slice(0, MOST_FINDINGS)
      .map(withoutExcerpt),
    keywords: [...KEYWORDS.values()].flatMap(({ name, forms, unsupported }) => (unsupported ? [] : { name, forms })),
  };
}

/** For completion: the datapoints whose name starts with what was typed, then those with it in the name, label or room. */
export function findPoints(controller: Controller, { query }: FastifyRequest): PointChoices {
  const typed = readBody(z.object({ typed: z.string().max(256) }), query).typed.toLowerCase();
  const catalogue = catalogueOf(controller);
  const names = [...catalogue.names()].sort();
  const starts = (name: string): boolean => name.startsWith(typed);
  const points: PointChoices['points'][number][] = [];
  for (const name of [...names.filter(starts), ...names.filter((each) => !starts(each))]) {
    const { label, room } = catalogue.info(name);
    const detail = [label, room].filter(Boolean).join(', ');
    if (`${name} ${detail.toLowerCase()}`.includes(typed)) points.push({ name, detail });
    if (points.length === MOST_POINTS_OFFERED) break;
  }
  return { points };
}

export function readFile(controller: Controller, { query }: FastifyRequest): RuleFileText {
  const { name, text, version } = open(controller, readBody(named, query).name);
  return { text, version, locked: whyLocked(controller, name) ?? null };
}

export async function checkFile(controller: Controller, { body }: FastifyRequest): Promise<{ findings: Finding[] }> {
  const { name, source } = candidate(controller, body);
  const site = withDiscoveries(await prepareSite(source), controller.state.values);
  const findings = checkRules(site).filter(({ file }) => file === name);
  return { findings: findings.slice(0, MOST_FINDINGS) };
}

export async function previewFile(controller: Controller, { body }: FastifyRequest): Promise<object> {
  const outcome = await previewSite(controller, candidate(controller, body).source);
  return { ...outcome, changes: outcome.changes.slice(0, MOST_CHANGES_SHOWN), total: outcome.changes.length };
}

/** Searches the site as the editor has it, until the time is up or the page has gone. */
export async function exploreFile(controller: Controller, { body, socket }: FastifyRequest): Promise<ExploreReport> {
  const { ruleFiles } = candidate(controller, body).source;
  const { people } = readBody(z.object({ people: z.boolean().default(false) }), body);
  const left = new AbortController();
  const abort = (): void => left.abort();
  socket.once('close', abort);
  try {
    const places = { folder: controller.site.folder, data: controller.data.folder };
    const job = { ...places, ruleFiles, people, seconds: EXPLORE_SECONDS, seed: 1 };
    return await exploreInThread(job, left.signal);
  } finally {
    socket.off('close', abort);
  }
}

export async function writeFile(controller: Controller, request: FastifyRequest): Promise<{ version: string }> {
  const { name, text, version } = readBody(draft.extend({ version: z.string() }), request.body);
  const file = open(controller, name);
  const edit = (): { text: string; what: string } => ({ text, what: describeChange(file.text, text) });
  return { version: await saveEdit(controller, request, { file, version, edit, mostBytes: LARGEST_EDITED_BYTES }) };
}
