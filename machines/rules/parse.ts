import { type Behaviour, NEWEST } from '../behaviour.js';
import type { Finding } from '../common/findings.js';
import { LIMITS } from '../common/limits.js';
import { compact } from '../common/lists.js';
import { didYouMean } from '../common/text.js';
import { type EachBudget, expandEach, hasEach, placeOf } from './each.js';
import { readActions, readCondition } from './grammar.js';
import { readDefinition, readNeverRule, readWhileRule } from './parse-standing.js';
import { Reader, SyntaxFault } from './reader.js';
import {
  type AnyRule,
  findingAt,
  type RuleBase,
  type RuleFile,
  ruleIdOf,
  type RulePlace,
  type WhileRule,
} from './rule.js';
import { blockFinder } from './scripts/blocks.js';
import { readScript } from './scripts/script.js';
import type { ParseJs } from './scripts/syntax.js';
import {
  DEFINITION_HEAD,
  NEVER_HEAD,
  ruleLines,
  scanLine,
  type Statement,
  statementsOf,
  WHILE_HEAD,
  whileStatement,
} from './statements.js';

/** A file of nothing but faults, such as a picture, need not be listed to its end. */
const MOST_FAULTS_LISTED = 1000;

function parseStatement(place: RulePlace, statement: Omit<Statement, 'line'>, behaviour: Behaviour): AnyRule {
  const reader = new Reader(statement.text, behaviour);
  const rule = readStatement(reader, place, statement);
  const { tested, formulaConditions } = reader;
  return tested || place.lines
    ? { ...rule, ...(tested && { tested, formulaConditions }), ...(place.lines && { lines: place.lines }) }
    : rule;
}

function readStatement(reader: Reader, place: RulePlace, { text, colon, block }: Omit<Statement, 'line'>): AnyRule {
  const isDefinition = reader.hasBuildingWords && DEFINITION_HEAD.test(text);
  const isWhile = reader.hasBuildingWords && WHILE_HEAD.test(text);
  const isNever = reader.hasBuildingWords && NEVER_HEAD.test(text);
  if (colon >= 0 && !isDefinition && !isNever) reader.text = text.slice(0, colon);
  if (text.length > LIMITS.ruleLength) reader.fail(`a rule has at most ${LIMITS.ruleLength} characters`);
  if (isDefinition) return readDefinition(reader, commonOf(reader, place, text));
  if (isNever) return readNeverRule(reader, commonOf(reader, place, text), colon);
  if (block && isWhile)
    reader.fail(
      'a WHILE rule takes actions, not a script',
      'let it raise a USER event that the script answers',
      colon + 1,
    );
  if (block) return { ...commonOf(reader, place, text), ...readScript(reader, ruleIdOf(place), text, block) };
  if (colon < 0) {
    const { openQuote } = scanLine(text);
    if (openQuote >= 0) reader.fail('this quote is never closed', undefined, openQuote);
    reader.fail('this line has no colon', hintForNoColon(text.trimStart()));
  }
  if (isWhile) return readWhileRule(reader, commonOf(reader, place, text));
  const condition = readCondition(reader);
  reader.text = text;
  reader.offset = colon + 1;
  const actions = compact(readActions(reader));
  const { id, file, line, item, uses, checks, timedTerms } = commonOf(reader, place, text);
  // Spelled out, since a spread makes an object of thrice the size.
  return {
    id,
    file,
    line,
    item,
    text,
    uses: compact(uses),
    checks,
    timedTerms: compact(timedTerms),
    condition,
    actions,
  };
}

function commonOf({ uses, checks, timedTerms }: Reader, place: RulePlace, text: string): Omit<RuleBase, 'condition'> {
  const { file, line, item } = place;
  return { id: ruleIdOf(place), file, line, item, text, uses, checks, timedTerms };
}

function hintForNoColon(text: string): string {
  if (text.startsWith('//')) return 'comments start with #';
  if (/^(?:ELSE|UNTIL)\b/i.test(text)) return 'only a WHILE rule goes on with ELSE or UNTIL';
  const [, word = ''] = /^(\p{L}+)\s+(?:\$\S+\s*=|\S+\s+IN\s|IO\s)/iu.exec(text) ?? [];
  return (
    didYouMean(word, ['LET', 'DEFAULT', 'EACH', 'NEVER']) ??
    'a rule is condition : actions, and goes on only after a comma'
  );
}

function tryStatement(...given: Parameters<typeof parseStatement>): AnyRule | SyntaxFault {
  try {
    return parseStatement(...given);
  } catch (error) {
    if (error instanceof SyntaxFault) return error;
    throw error;
  }
}

/** Compiles a WHILE rule from the text that its actor has stored. */
export function parseStoredRule(place: RulePlace, text: string, behaviour: Behaviour): WhileRule | undefined {
  const rule = tryStatement(
    place,
    whileStatement(text.split('\n'), 0, () => false),
    behaviour,
  );
  return rule instanceof SyntaxFault || rule.kind !== 'WHILE' ? undefined : rule;
}

/** Compiles a file's rules. A faulty one is left out and reported, and so is JavaScript without `parseJs`. */
export function parseRuleFile(
  { name, text: written }: RuleFile,
  parseJs?: ParseJs,
  behaviour: Behaviour = NEWEST,
  budget: EachBudget = { characters: LIMITS.eachCharacters },
): { rules: AnyRule[]; findings: Finding[] } {
  const hasBuildingWords = behaviour.has('buildingWords');
  const rules: AnyRule[] = [];
  const findings: Finding[] = [];
  const isWholeRule = (line: Omit<Statement, 'line'>): boolean =>
    !(
      tryStatement(
        { file: name, line: 0 },
        { colon: line.colon, text: line.text.replace(/,$/, '') },
        behaviour,
      ) instanceof SyntaxFault
    );

  const statementsIn = (text: string): Iterable<Statement> => {
    const lines = ruleLines(text);
    return statementsOf(lines, isWholeRule, blockFinder(text, lines, isWholeRule, parseJs), hasBuildingWords);
  };

  const expanded =
    hasBuildingWords && hasEach(written) ? expandEach({ name, text: written }, budget, statementsIn) : undefined;
  for (const statement of statementsIn(expanded?.lines.map((line) => line.text).join('\n') ?? written)) {
    const place = expanded ? placeOf(name, statement, expanded.lines) : { file: name, line: statement.line };
    const result = tryStatement(place, statement, behaviour);
    if (!(result instanceof SyntaxFault)) {
      rules.push(result);
    } else if (findings.length <= MOST_FAULTS_LISTED) {
      const { message, hint } =
        findings.length < MOST_FAULTS_LISTED
          ? result
          : { message: 'further faults in this file are not listed', hint: undefined };
      findings.push(findingAt({ ...place, text: statement.text }, result.offset, { severity: 'error', message, hint }));
    }
  }
  return { rules, findings: [...(expanded?.faults ?? []), ...findings] };
}
