// What a person has set, spelled as in a rule, so that no name or value can be read as more than that.
import type { VisitorInput } from '../../machines/console/visitor.js';

const quotedLiteral = (text: string): string => `"${text.replaceAll('"', '"`"`"')}"`;

/** Quotes text where a rule would have to. */
function ruleLiteral(text: string): string {
  return /^(?!io$|and$|or$)[\w.%-]+$/i.test(text) ? text : quotedLiteral(text);
}

export const userEvent = (name: string, value: string): VisitorInput => ({
  type: 'event',
  text: `USER ${ruleLiteral(name)}${value === '' ? '' : ` = ${ruleLiteral(value)}`}`,
});

/** A script can give a variable any name, and that must not be read as actions. */
export const isPlainVariable = (subject: string): boolean => /^\$[\p{L}\p{N}_./!-]+$/u.test(subject);

/** Only for a variable that `isPlainVariable` accepts. */
export const assignmentText = (subject: string, value: string): string => `${subject} = ${quotedLiteral(value)}`;
