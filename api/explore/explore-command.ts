import { accessSync, constants, existsSync, statSync, writeFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { counted, messageOf } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';
import { EXIT } from '../cli/conventions.js';
import { printAnswer } from '../cli/output.js';
import { ProgressLine } from '../cli/progress-line.js';
import { type ExploreJob, exploreSite } from './explore-site.js';
import { reportLines } from './report-lines.js';

interface ExploreOptions extends Omit<ExploreJob, 'folder'> {
  readonly output?: string;
  readonly json?: boolean;
}

const unwritable = (output: string, error: unknown): UserError =>
  new UserError(`--output ${output} cannot be written: ${messageOf(error)}`);

/** Before the search, which may take an hour. */
function requireUsable(output: string, site: string): void {
  // A scenario among the rule files would be read as rules, or replace them.
  if (/^(?:events(?:\/.*)?\.txt|(?:site|schedules)\.yaml|systemtopo\.txt)$/i.test(relative(site, output)))
    throw new UserError(`--output ${output} would be read as a part of the site; put it in scenarios/`);
  try {
    if (statSync(output, { throwIfNoEntry: false })?.isDirectory()) throw new Error('it is a folder');
    accessSync(dirname(resolve(output)), constants.W_OK);
  } catch (error) {
    throw unwritable(output, error);
  }
}

export async function exploreCommand(folder: string, { output, json, ...options }: ExploreOptions): Promise<void> {
  if (output !== undefined) requireUsable(output, folder);
  const progress = new ProgressLine();
  const beganAt = performance.now();
  const report = await exploreSite(
    { folder, ...options },
    {
      progress: ({ runs, states }, isShortening) =>
        progress.show(() => {
          const percent = Math.min(100, Math.floor((performance.now() - beganAt) / 10 / options.seconds));
          return isShortening
            ? 'shortening a finding'
            : `${percent}%: ${counted(runs, 'run')}, ${counted(states, 'state')}`;
        }),
    },
  ).finally(() => progress.end());
  printAnswer(json, report, reportLines(report));
  if (!report.finding) {
    if (output !== undefined && existsSync(output)) console.error(`${output} is from before, and was left as it is.`);
    return;
  }
  process.exitCode = EXIT.finding;
  if (output === undefined) return console.error('--output FILE keeps the scenario.');
  try {
    writeFileSync(output, report.finding.scenario);
  } catch (error) {
    throw unwritable(output, error);
  }
  console.error(`Wrote ${output}. It fails until the rules are mended: castellan simulate ${folder} ${output}`);
}
