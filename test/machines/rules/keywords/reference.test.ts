import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';
import { expect, test } from 'vitest';
import { BUILT_INS } from '../../../../machines/rules/built-ins.js';
import type { Keyword } from '../../../../machines/rules/keyword.js';
import { KEYWORDS } from '../../../../machines/rules/keywords/index.js';
import { scanLine } from '../../../../machines/rules/statements.js';
import { rehearse } from '../../../support/rehearsal.js';
import { DUMMY_SITE } from '../../../support/sites.js';

const PAGE = fileURLToPath(new URL('../../../../docs/keywords.md', import.meta.url));
const supported = [...KEYWORDS.values()].filter(({ unsupported }) => unsupported === undefined);

const row = (...cells: string[]) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
const table = (head: string[], rows: string[][]) =>
  [head, head.map(() => '-'), ...rows].map((cells) => row(...cells)).join('\n');

const ADDITION = 'An addition. ';
const ROLES = { event: 'Event', action: 'Action' };

const section = ({ name, forms, example, differences }: Keyword) => `## ${name}

\`\`\`
${example}
\`\`\`

${forms.map(({ role, syntax, meaning }) => `- ${ROLES[role]} \`${syntax}\`: ${meaning}`).join('\n')}

${differences?.startsWith(ADDITION) ? differences.replace(ADDITION, 'Not in HSYCO. ') : ''}`;

/** One line for each difference, with all the keywords that share it. */
function differenceLines() {
  const texts = new Set(supported.flatMap(({ differences }) => differences ?? []));
  return [...texts]
    .filter((text) => !text.startsWith(ADDITION))
    .map((text) => {
      const names = supported.filter(({ differences }) => differences === text).map(({ name }) => `\`${name}\``);
      return `- ${names.join(', ')}: ${text}`;
    });
}

test('docs/keywords.md follows the keyword table', async () => {
  const unsupported = [...KEYWORDS.values()].flatMap(({ name, unsupported: reason }) =>
    reason ? [[name, reason]] : [],
  );
  const page = `<!-- Made from the keyword table. Update it with: npx vitest run reference --update -->

# Keywords

[rules.md](rules.md#when-a-rule-fires) says when a rule fires, and what _stable_ means.

${supported.map(({ name }) => `[${name}](#${name.replace('$', '').toLowerCase()})`).join(', ')}

${supported.map(section).join('\n\n')}

## Built-ins

Dates and times are in the site's zone, without leading zeros.

${table(
  ['Name', 'Is'],
  [...BUILT_INS].map(([name, { meaning }]) => [`\`${name}\``, meaning]),
)}

## Differences from HSYCO

Here Castellan may differ. It was compared only with HSYCO's published documentation, not with a running one.

${differenceLines().join('\n')}

## Unsupported

\`check\` reports these HSYCO keywords by name, and a rule that uses one is skipped.

${table(['Keyword', 'Why'], unsupported)}`;
  await expect(await format(page, { ...(await resolveConfig(PAGE)), parser: 'markdown' })).toMatchFileSnapshot(PAGE);
});

const FILES = {
  'site.yaml': `${DUMMY_SITE}  stage: { type: dmx, protocol: artnet, host: 127.0.0.1 }
  lounge: { type: irtrans, host: 127.0.0.1 }
location: { latitude: 45, longitude: 9 }
dataLoggers: { water: { type: counter } }
cameras:
  gate: { snapshotUrl: "http://127.0.0.1/gate.jpg" }
  yard: { snapshotUrl: "http://127.0.0.1/yard.jpg" }
mail: { host: 127.0.0.1 }`,
  'schedules.yaml': '- { group: garden, kind: daily, start: "12:00", end: "13:00" }',
};

/** What makes an example's condition true, where that is not the same text raised as an event. */
function stepsFor(name: string, condition: string) {
  if (name === 'CALC') return 'event IO k.flow = 70, IO k.return = 40, IO k.pump = 50';
  if (name === 'UNACKNOWLEDGED') return 'do ALARM panic "Panic"\nwait 5m';
  if (name === 'HAACTIVE') return 'event HAACTIVE';
  if (name === 'LOCATIONBEACON') return 'event LOCATIONBEACON ann = cellar';
  if (name === 'CAMERA') return 'until 2026-06-01 23:00\ndo CAMERAREC gate = 5';
  if (name === 'CAMERAVIEW') return 'until 2026-06-01 23:00\nevent CAMERAVIEW gate = ON';
  if (/^(INIT|HSYCOSTART|TIME|DAY|NIGHT|SUN)/.test(condition))
    return 'do $visitor = ann\nevent IO k.litres = 1\nwait 21h';
  return `do $visitor = ann\nevent ${condition.includes('>') ? condition.replace('> ', '= 9') : /^(IO|DMX) [^=]*$/.test(condition) ? `${condition} = 1` : condition}`;
}

test.each(supported.map(({ name, example }) => [name, example!]))('the example of %s runs', async (name, example) => {
  // A single controller is its own master.
  const rule = example.replace('$HAMASTER$ = 0', '$HAMASTER$ = 1');
  const condition = rule.slice(0, scanLine(rule).colon).trim();
  const { findings, messages, logs } = await rehearse(
    `${rule}, LOG "it ran"`,
    `${stepsFor(name, condition)}\nwait 5s`,
    FILES,
  );
  expect(example).toContain(name.replace('variable', ''));
  const faults = messages.filter((message) => !message.includes('alarm panic: '));
  expect([findings.filter(({ severity }) => severity === 'error'), faults]).toEqual([[], []]);
  expect(logs).toContain('it ran');
});
