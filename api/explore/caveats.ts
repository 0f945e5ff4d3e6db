import { listed } from '../../machines/common/text.js';
import { hasPrograms, type LoadedSite } from '../controller/load-site.js';

const MOST_TERMS_NAMED = 10;

interface SearchFacts {
  readonly people: boolean;
  /** The terms of NEVER lines that held in no run. */
  readonly idleTerms: readonly { readonly rule: string; readonly text: string }[];
}

/** What a reader must know before trusting a search. */
export function caveatsOf(site: LoadedSite, standIns: readonly string[], { people, idleTerms }: SearchFacts): string[] {
  const others = idleTerms.length - MOST_TERMS_NAMED;
  return [
    ...idleTerms
      .slice(0, MOST_TERMS_NAMED)
      .map(
        ({ rule, text }) => `In ${rule}, ${text} never held in any run. If it should, check its name and its value.`,
      ),
    ...(others > 0 ? [`The same is true of ${others} more.`] : []),
    standIns.length > 0
      ? `No device was touched: one that answers each write at once stood in for ${listed(standIns)}.`
      : 'No device was touched: every device answered each write at once.',
    ...(hasPrograms(site) ? ["The site's programs did not run."] : []),
    ...(people ? [] : ["People's own writes to outputs were not tried."]),
  ];
}
