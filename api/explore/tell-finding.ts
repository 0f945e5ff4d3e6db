// Turns a course into a scenario, runs that as `simulate` does, and puts what happened into words.
import { type Move, spellMove, spellTime } from '../../actors/exploration/moves.js';
import type { BreakingCourse } from '../../actors/exploration/shorten.js';
import { why } from '../../actors/replay/why.js';
import { runScenario } from '../../actors/simulation/run-scenario.js';
import { parseScenario } from '../../actors/simulation/scenario.js';
import { TIME_SUBJECT } from '../../machines/calendar/subjects.js';
import { spellDuration } from '../../machines/common/durations.js';
import { listed, oneLine } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';
import { isBuiltIn } from '../../machines/rules/built-ins.js';
import { subjectsOf } from '../../machines/rules/condition.js';
import { type AnyRule, conditionsOf } from '../../machines/rules/rule.js';
import { FOR_PREFIX } from '../../machines/rules/stable.js';
import { isPointSubject, STALE_PREFIX } from '../../machines/rules/subjects.js';
import { openScratchDatabase } from '../../storage/database/scratch.js';
import { SqliteStore } from '../../storage/store/sqlite-store.js';
import type { LoadedSite } from '../controller/load-site.js';
import { chainLines } from '../history/chain-lines.js';
import { History } from '../history/history.js';
import type { ExploredRule, NeverFinding } from './report.js';

const MOST_SUBJECTS_EXPLAINED = 6;
const MOST_ACTIONS_TOLD = 6;
const MOST_NOTES_TOLD = 3;

export const describeRule = ({ id, text }: AnyRule): ExploredRule => ({
  rule: id,
  text: text.trim().replace(/\s+/g, ' '),
});

function inWords(move: Move): string {
  switch (move.verb) {
    case 'wait':
      return `Time passes for ${spellDuration(move.durationMs)}.`;
    case 'crash':
      return `The power fails for ${spellDuration(move.durationMs)}.`;
    case 'offline':
      return `The server ${move.text} goes away.`;
    case 'online':
      return `The server ${move.text} is back.`;
    case 'do':
      return `A person does ${move.text}.`;
    case 'event':
      if (move.text.startsWith(STALE_PREFIX)) return `${move.text.slice(STALE_PREFIX.length)} cannot be read.`;
      return isPointSubject(move.text) ? `${move.text.replace(/\bIO (\S+) =/g, '$1 reports')}.` : `${move.text} comes.`;
  }
}

async function whyLines(history: History, rule: AnyRule, seq: number): Promise<string[]> {
  const subjects = [...new Set(conditionsOf(rule).flatMap(subjectsOf))]
    .filter((subject) => !subject.startsWith(FOR_PREFIX) && !isBuiltIn(subject) && subject !== TIME_SUBJECT)
    .slice(0, MOST_SUBJECTS_EXPLAINED);
  const lines: string[] = [];
  for (const subject of subjects) {
    try {
      lines.push(...chainLines(await why(history, subject, seq, history.zone), history.zone));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      lines.push(`${subject} has never been set.`);
    }
  }
  return lines.map(oneLine);
}

export async function tellFinding(
  loaded: LoadedSite,
  { startAt, moves, times, breach }: BreakingCourse,
  hasRealServers: boolean,
): Promise<Omit<NeverFinding, 'isShortest'>> {
  const { zone } = loaded.site;
  const { rule, text } = describeRule(breach.rule);
  const head = [
    `# Breaks ${rule}: ${text}`,
    `start ${spellTime(startAt, zone)}`,
    ...(hasRealServers ? ['devices answer'] : []),
  ];
  const steps = moves.map((move, index) => spellMove(move, times[index] ?? startAt, zone));
  const scenario = [...head, ...steps].map((line) => `${oneLine(line)}\n`).join('');

  const database = await openScratchDatabase();
  try {
    // The first is of the start, and each other of one move.
    const outcomes = [startAt, ...moves].map(() => ({ actions: [] as string[], notes: [] as string[] }));
    let outcome = outcomes[0];
    await loaded.calendars.moveTo(startAt);
    const failures = await runScenario(parseScenario('scenario', scenario), loaded, {
      store: new SqliteStore(database),
      discoveries: loaded.discoveries,
      onStep: (line) => void (outcome = outcomes[Math.max(0, line - head.length)]),
      print: (_, action) => outcome?.actions.push(action),
      log: (_, level, message) => level !== 'info' && outcome?.notes.push(message),
      reload: () => Promise.resolve(undefined),
      yieldToOthers: () => Promise.resolve(),
    });
    if (failures.length === 0) throw new Error(`this finding does not fail as a scenario:\n${scenario}`);

    const clockTime = (at: number): string => zone.format(at).slice(0, 19).replace('T', ' ');
    const story = ['The controller starts.', ...moves.map(inWords)].flatMap((sentence, index) => {
      const { actions = [], notes = [] } = outcomes[index] ?? {};
      const sent = actions.length > 0 ? ` Actions: ${listed(actions, MOST_ACTIONS_TOLD)}.` : '';
      const at = clockTime(times[index - 2] ?? startAt);
      return [`${at}  ${sentence}${sent}`, ...notes.slice(0, MOST_NOTES_TOLD).map((note) => `    log: ${note}`)];
    });
    story.push(`${clockTime(breach.at)}  Now ${rule} is broken.`);
    const history = new History(database);
    history.offer(loaded.site);
    const lines = await whyLines(history, breach.rule, history.journal.extent().toSeq);
    return { rule, text, at: zone.format(breach.at), steps: moves.length, scenario, story, why: lines };
  } finally {
    database.close();
  }
}
