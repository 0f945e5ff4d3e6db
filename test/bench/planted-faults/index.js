// How often, how soon and how briefly `castellan explore` finds a planted fault, beside a search with the same moves and no steering.
//   node test/bench/planted-faults/index.js [SEEDS] [SECONDS] [steered|blind|twins ...]
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { exploreSite } from '../../../dist/api/explore/explore-site.js';
import { HELD_BACK } from './held-back.js';
import { SITES } from './sites.js';
import { filesOf } from './twins.js';

const [seeds = 3, seconds = 5] = process.argv.slice(2, 4).map(Number);
const parts = process.argv.length > 4 ? process.argv.slice(4) : ['steered', 'blind', 'twins'];

async function explore(planted, part, seed) {
  const folder = mkdtempSync(join(tmpdir(), 'castellan-planted-'));
  try {
    for (const [name, text] of Object.entries(filesOf(planted, part === 'twins' ? 'mended' : 'faulty')))
      writeFileSync(join(folder, name), text);
    return await exploreSite({ folder, seed, seconds, from: '2026-01-01', isBlind: part === 'blind' });
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const SETS = { 'tuned on': SITES, 'held back': HELD_BACK };

for (const [part, set] of parts.flatMap((each) => Object.keys(SETS).map((name) => [each, name]))) {
  const found = [];
  console.log(`\n${part}, ${set}`);
  for (const planted of SETS[set]) {
    const witnessSteps = planted.witness.trim().split('\n').length - 1;
    const cells = [];
    for (let seed = 1; seed <= (part === 'twins' ? 1 : seeds); seed++) {
      const { finding, tried } = await explore(planted, part, seed);
      if (finding) found.push({ ...tried, isBrief: finding.steps <= Math.max(8, witnessSteps) });
      cells.push(finding ? `${tried.seconds.toFixed(2)} s, ${finding.steps} steps` : `none in ${tried.runs} runs`);
      if (finding && part === 'twins') cells.push(`\n${finding.scenario}`);
    }
    console.log(`  ${planted.name.padEnd(56)} ${cells.map((cell) => cell.padEnd(20)).join('')}`);
  }
  const times = found.map((each) => each.seconds).sort((a, b) => a - b);
  const brief = found.filter(({ isBrief }) => isBrief).length;
  console.log(`  found ${found.length} of ${SETS[set].length * (part === 'twins' ? 1 : seeds)} within ${seconds} s`);
  if (found.length > 0)
    console.log(`  median ${times[times.length >> 1]} s, slowest ${times.at(-1)} s; ${brief} in at most eight steps`);
}
