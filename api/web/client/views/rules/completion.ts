import type { Completion, CompletionContext, CompletionResult } from '@codemirror/autocomplete';
import { EditorState, type Extension } from '@codemirror/state';
import { plainSpaces } from '../../../../../machines/common/text.js';
import { scanLine } from '../../../../../machines/rules/statements.js';
import type { PointChoices, RuleFiles } from '../../../protocol.js';
import { call, withQuery } from '../../lib/api.js';
import { STATEMENT_WORDS } from './statement-words.js';

const WORD = /[^\s,():=<>"“`]{0,200}$/;
/** A datapoint comes next. `IO` and the holds take several. */
const BEFORE_POINT = /\b(?:IO|STALE|LOCK|OVERRIDE)\s+(?:[^\s,:=<>]+\.[^\s,:=<>]+\s+)*$/i;
/** A term or an action comes next. */
const BEFORE_KEYWORD = /(?:^|[:,(]|\b(?:AND|OR|NOT|WHILE|UNTIL|ELSE)\s)\s*$/i;
const VARIABLE = /\$[\p{L}_][\p{L}\p{N}_.]*(?![\p{L}\p{N}_.{$:])!?/gu;

async function points(typed: string, context: CompletionContext): Promise<Completion[]> {
  const asking = new AbortController();
  context.addEventListener('abort', () => asking.abort(), { onDocChange: true });
  // Typing must go on undisturbed while the controller is away.
  const answer = await call<PointChoices>(
    withQuery('/api/console/rules/points', { typed }),
    undefined,
    asking.signal,
  ).catch(() => undefined);
  return answer?.points.map(({ name, detail }) => ({ label: name, detail })) ?? [];
}

/** Offers keywords, the site's datapoints and the file's variables, each where it can stand. */
export function ruleCompletion(keywords: RuleFiles['keywords']): Extension {
  const words: Completion[] = [
    ...keywords.map(({ name, forms }) => ({ label: name, detail: forms[0]?.meaning })),
    ...[...STATEMENT_WORDS].map(([label, { meaning }]) => ({ label, detail: meaning })),
  ];

  async function autocomplete(context: CompletionContext): Promise<CompletionResult | null> {
    const line = context.state.doc.lineAt(context.pos);
    const upToHere = plainSpaces(line.text.slice(0, context.pos - line.from));
    const typed = WORD.exec(upToHere)?.[0] ?? '';
    const [before, from] = [upToHere.slice(0, upToHere.length - typed.length), context.pos - typed.length];
    const isInComment = scanLine(upToHere).text.length < upToHere.trimEnd().length;
    if (isInComment || before.split('"').length % 2 === 0 || (typed === '' && !context.explicit)) return null;
    if (typed.startsWith('$')) {
      const names = new Set(context.state.doc.toString().match(VARIABLE));
      names.delete(typed);
      return { from, options: [...names].map((label) => ({ label })) };
    }
    if (BEFORE_POINT.test(before.slice(-500))) {
      const options = await points(typed, context);
      // A name that is complete must leave Enter to the editor.
      return options.some(({ label }) => label === typed) ? null : { from, options, filter: false };
    }
    if (!BEFORE_KEYWORD.test(before) && !context.explicit) return null;
    const options = words.filter(({ label }) => label.startsWith(typed.toUpperCase()));
    return options.some(({ label }) => label === typed) ? null : { from, options };
  }

  return EditorState.languageData.of(() => [{ autocomplete }]);
}
