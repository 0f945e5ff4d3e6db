import { listed } from '../../machines/common/text.js';
import { hasPrograms, type LoadedSite } from '../controller/load-site.js';
import type { ExploreReport } from './report.js';

const MOST_NAMED = 10;

const some = (lines: readonly string[]): string[] => [
  ...lines.slice(0, MOST_NAMED),
  ...(lines.length > MOST_NAMED ? [`There are ${lines.length - MOST_NAMED} more like these.`] : []),
];

/** What a reader must know before trusting a search. */
export function caveatsOf(
  site: LoadedSite,
  { standIns, people, idleTerms, warnings }: Pick<ExploreReport, 'standIns' | 'people' | 'idleTerms' | 'warnings'>,
): string[] {
  return [
    ...some(warnings),
    ...some(
      idleTerms.map(({ rule, text }) => `In ${rule}, ${text} never held in any run. Check its name and its value.`),
    ),
    standIns.length > 0
      ? `No device was touched: one that answers each write at once stood in for ${listed(standIns)}.`
      : 'No device was touched: every device answered each write at once.',
    ...(hasPrograms(site) ? ["The site's programs did not run."] : []),
    ...(people ? [] : ["People's own writes to outputs were not tried."]),
  ];
}
