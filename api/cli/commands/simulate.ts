import { setImmediate } from 'node:timers/promises';
import { describeFinding } from '../../../machines/common/findings.js';
import { oneLine } from '../../../machines/common/text.js';
import { readScenario, runSimulation } from '../../controller/simulate.js';
import { EXIT, type SiteOptions } from '../conventions.js';
import { BufferedOutput } from '../output.js';
import { timesFor, timezoneOfFolder } from '../site-time.js';

export async function simulateSite(site: string, file: string, { data }: SiteOptions): Promise<void> {
  const output = new BufferedOutput();
  const diagnose = (text: string): void => {
    output.flush();
    console.error(text);
  };
  const time = await timesFor(process.stdout, () => timezoneOfFolder(site));
  try {
    const failures = await runSimulation({
      site,
      data,
      ...readScenario(file),
      print: (at, line) => output.line(`${time(at)} ${line}`),
      log: (at, level, message) => diagnose(`${time(at)} ${level} ${oneLine(message)}`),
      found: (finding) => diagnose(describeFinding(finding)),
      yieldToOthers: () => output.drain().then(() => setImmediate()),
    });
    for (const failure of failures) diagnose(oneLine(failure));
    if (failures.length > 0) process.exitCode = EXIT.finding;
    else if (process.stderr.isTTY) diagnose('the scenario has passed');
  } finally {
    output.flush();
  }
}
