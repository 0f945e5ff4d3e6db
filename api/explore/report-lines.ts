import { counted } from '../../machines/common/text.js';
import type { ExploreReport } from './report.js';

const MOST_RULES_LISTED = 30;

const indented = (lines: readonly string[]): string[] => lines.map((line) => `  ${line}`);

/** A report in words, for the terminal. */
export function* reportLines({ finding, tried, unreached, caveats, seed, people }: ExploreReport): Generator<string> {
  if (finding) {
    yield `${finding.rule} can be broken: ${finding.text}`;
    yield* ['', 'What happens:', ...indented(finding.story), '', 'Why:', ...indented(finding.why)];
    const steps = counted(finding.steps, 'step');
    yield '';
    yield finding.isShortest
      ? `The scenario, in ${steps}:`
      : `The scenario, in ${steps}; time ran out while shortening it:`;
    yield* indented(finding.scenario.trimEnd().split('\n'));
  } else {
    yield 'No way to break a NEVER line was found. That is no proof: a longer search or another seed may find one.';
  }
  yield '';
  const effort = [counted(tried.runs, 'run'), counted(tried.steps, 'step'), counted(tried.states, 'state')].join(', ');
  yield `Tried ${effort} and ${counted(tried.simulatedDays, 'simulated day')} in ${tried.seconds.toFixed(1)} s, with seed ${seed}.`;
  if (!finding)
    yield unreached.length === 0 ? 'Every rule was reached.' : `Never reached ${counted(unreached.length, 'rule')}:`;
  yield* indented(unreached.slice(0, MOST_RULES_LISTED).map(({ rule, text }) => `${rule}  ${text}`));
  if (unreached.length > MOST_RULES_LISTED) yield `  and ${unreached.length - MOST_RULES_LISTED} more`;
  yield* caveats;
  if (!people && !finding) yield 'Add --people to try them.';
}
