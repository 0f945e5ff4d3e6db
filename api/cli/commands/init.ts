import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { exampleFiles, starterFiles, writeNewSite } from '../../../storage/site/starter-site.js';
import { asTyped } from '../wrong-place.js';

const EXAMPLES = fileURLToPath(new URL('../../../../examples', import.meta.url));

/** What to try first on each kind of site. */
const NEXT = {
  starter: (site: string) => [`simulate ${site} ${site}/scenario.txt`, `run ${site}`, `send ${site} "USER hall"`],
  school: (site: string) => [
    `simulate ${site} ${site}/scenarios/bell.txt`,
    `run ${site}`,
    `send ${site} "IO k.c1.temp = 14"`,
  ],
  villa: (site: string) => [
    `simulate ${site} ${site}/scenarios/leak.txt`,
    'emulate duelux    # its lights, in a terminal of their own',
    `run ${site}`,
    `send ${site} "USER scene = evening"`,
  ],
};

export function initSite(site: string, { example }: { example?: 'school' | 'villa' }): void {
  const files = writeNewSite(site, example ? exampleFiles(join(EXAMPLES, example), site) : starterFiles());
  console.log(`wrote ${files.join(', ')} in ${site}\n\nNext:`);
  const program = process.env['npm_lifecycle_event'] === 'npx' ? 'npx castellan' : 'castellan';
  for (const command of NEXT[example ?? 'starter'](asTyped(site))) console.log(`  ${program} ${command}`);
}
