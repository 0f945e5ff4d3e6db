// The words that shape a statement. They are no terms or actions, so the controller's table of keywords lacks them.

export interface WordForm {
  readonly syntax: string;
  readonly meaning: string;
}

const WHILE: WordForm = {
  syntax: 'WHILE condition [UNTIL condition] : actions [ELSE actions]',
  meaning: 'keeps a state: the actions run when it begins, and those after ELSE when it ends',
};
const EACH: WordForm = {
  syntax: 'EACH name IN item, first..last … END',
  meaning: 'repeats the lines up to END, with each item in place of {name}',
};

export const STATEMENT_WORDS: ReadonlyMap<string, WordForm> = new Map([
  ['WHILE', WHILE],
  ['UNTIL', WHILE],
  ['ELSE', WHILE],
  ['LET', { syntax: 'LET $x = formula', meaning: 'keeps the variable at the value of the formula' }],
  ['DEFAULT', { syntax: 'DEFAULT $x = value', meaning: 'sets the variable if it has no value' }],
  ['NEVER', { syntax: 'NEVER condition', meaning: 'raises a critical alarm once the condition has held for 5 s' }],
  ['FOR', { syntax: 'term FOR duration', meaning: 'holds once the term has held that long without a break' }],
  ['EACH', EACH],
  ['IN', EACH],
  ['END', EACH],
]);
