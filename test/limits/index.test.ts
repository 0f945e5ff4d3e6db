import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { stated, type Rows } from './table.js';

function hasTest(file: string, title: string) {
  const source = readFileSync(new URL(`../${file}`, import.meta.url), 'utf8').replaceAll("\\'", "'");
  return ["'", '"', '`'].some((quote) => source.includes(quote + title + quote));
}

describe.each([...stated])('%s', async (section, figuresByRow) => {
  const { rows }: { rows: Rows } = await import(`./rows/${section.toLowerCase().replaceAll(' ', '-')}.ts`);

  test('the manual states the limits in force', () => {
    for (const [what, { figures }] of Object.entries(rows)) expect(figuresByRow.get(what), what).toEqual(figures);
  });

  test('each row names a test', () => {
    expect(
      [...figuresByRow.keys()].filter((what) => Object.values(rows[what]?.tests ?? {}).flat().length === 0),
    ).toEqual([]);
  });

  test('each test that a row names exists', () => {
    const named = Object.values(rows).flatMap(({ tests }) => Object.entries(tests));
    expect(named.flatMap(([file, titles]) => titles.filter((title) => !hasTest(file, title)))).toEqual([]);
  });
});
