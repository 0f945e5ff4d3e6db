import { sectionsOf } from '../support/manual.js';

export const [KIB, MIB, MILLION] = [1024, 1024 * 1024, 1e6];

/** The rows of one section of docs/limits.md, by their first cell. */
export type Rows = Record<
  string,
  {
    /** Each number in the middle cell: the code's constant if it is exported, else the figure that the tests go to. */
    figures: number[];
    /** The tests that reach the bound and pass it: their titles as written, by their file under test/. */
    tests: Record<string, string[]>;
  }
>;

const figuresIn = (cell: string) =>
  (cell.match(/\d+(?:[,.]\d+)*/g) ?? []).map((figure) => Number(figure.replaceAll(',', '')));

/** What docs/limits.md states: for each section, the figures of each row. */
export const stated = new Map(
  [...sectionsOf('limits.md')].map(([title, text]) => {
    const [, , ...lines] = text.split('\n').filter((line) => line.startsWith('|'));
    return [
      title,
      new Map(lines.map((line) => line.split('|')).map(([, what, limit]) => [what.trim(), figuresIn(limit)])),
    ];
  }),
);
