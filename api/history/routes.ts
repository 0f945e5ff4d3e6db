import type { RecordedEntry } from '../../actors/replay/archive.js';
import { UserError } from '../../machines/common/user-error.js';
import type { Controller } from '../controller/controller.js';
import { allow } from '../http/access.js';
import { HttpError } from '../http/http-error.js';
import { readQuery, type Query } from '../http/read-request.js';
import { mayReadRules, namesWithheldText, withoutRuleText } from '../http/rule-text.js';
import type { History } from './history.js';
import { queryJournal } from './journal-queries.js';
import { rangeAsked, seqAsked, wholeNumber } from './query-values.js';

const DEFAULT_ENTRIES = 100;
const MOST_ENTRIES = 1000;
/** A page ends early with the entry that takes it past this. */
const MOST_CHARACTERS = 4 * 1024 * 1024;

/** Newest first, or with `after` oldest first. `next` is the `before` or `after` of the next page. */
async function listEntries(history: History, query: Query): Promise<object> {
  const { filteredEntries } = await import('../../actors/replay/filter.js');
  const limit = wholeNumber(query, 'limit') ?? DEFAULT_ENTRIES;
  if (limit < 1 || limit > MOST_ENTRIES) throw new UserError(`limit is from 1 to ${MOST_ENTRIES}`);
  const scan = { ...rangeAsked(history, query), backwards: query['after'] === undefined };
  const entries: RecordedEntry[] = [];
  let characters = 0;
  for await (const entry of filteredEntries(history, scan, query)) {
    if (entries.length === limit || characters > MOST_CHARACTERS) return { entries, next: entries.at(-1)?.seq };
    entries.push(entry);
    characters += JSON.stringify(entry).length;
  }
  return { entries, next: null };
}

async function explain(history: History, query: Query, showsRules: boolean): Promise<object> {
  const { name, rule } = query;
  const seq = seqAsked(history, query);
  if (name !== undefined && rule === undefined)
    return (await import('../../actors/replay/why.js')).why(history, name, seq, history.zone);
  if (rule !== undefined && name === undefined)
    return (await import('../../actors/replay/why-not.js')).whyNot(history, rule, seq, history.zone, { showsRules });
  throw new UserError('give either name or rule');
}

async function stateThen(history: History, query: Query): Promise<object> {
  return (await import('./past-state.js')).pastState(history, seqAsked(history, query));
}

export function journalRoutes(controller: Controller): void {
  const route = (path: string, known: string[], answer: typeof explain): void => {
    controller.web.app.get(path, allow('viewer'), async ({ query, caller }, reply) => {
      const given = readQuery(query, known);
      const asked = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== ''));
      const showsRules = mayReadRules(caller);
      if (!showsRules && namesWithheldText(asked['name'] ?? ''))
        throw new HttpError(403, 'only an administrator may look for a URL; ask for its rule instead');
      const body = await queryJournal(controller, (history) => answer(history, asked, showsRules));
      const json = JSON.stringify(body, showsRules ? undefined : withoutRuleText);
      return reply.type('application/json').send(json);
    });
  };
  route('/api/journal', ['from', 'to', 'name', 'rule', 'before', 'after', 'limit'], listEntries);
  route('/api/journal/state', ['at', 'seq'], stateThen);
  route('/api/why', ['name', 'rule', 'at', 'seq'], explain);

  const logbook = (): Promise<typeof import('./logbook/answers.js')> => import('./logbook/answers.js');
  route('/api/console/logbook', ['search', 'name', 'routine', 'to', 'before', 'after'], async (...asked) =>
    (await logbook()).page(controller, ...asked),
  );
  route('/api/console/logbook/why', ['name', 'rule', 'at', 'seq'], async (...asked) =>
    (await logbook()).explanation(controller, ...asked),
  );
  route('/api/console/logbook/rules', ['search'], async (_, query) => (await logbook()).rules(controller, query));
}
