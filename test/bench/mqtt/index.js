// MQTT in, threshold rule, MQTT out: Castellan, Node-RED and a bare echo, side by side. Linux only; build first.
import { mkdtempSync, rmSync, statfsSync } from 'node:fs';
import { cpus, loadavg, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Command, InvalidArgumentError } from 'commander';
import { CONTENDERS } from './contenders.js';
import { Load, PACED_PER_SECOND } from './load.js';
import { installNodeRed } from './node-red.js';
import { startMosquitto, startProcess } from './processes.js';
import { printFigures, printRatios } from './report.js';

/** Work that a contender has put off, such as its last commit, still counts. */
const SETTLE_MS = 200;
const TMPFS = 0x01021994;

function invalid(message) {
  throw new InvalidArgumentError(message);
}
const count = (text) => (/^[1-9]\d*$/.test(text) ? Number(text) : invalid('Give a whole number above 0.'));
const qosLevel = (text) => (/^[012]$/.test(text) ? Number(text) : invalid('Give 0, 1 or 2.'));
const names = Object.keys(CONTENDERS);
const contender = (text) => (names.includes(text) ? text : invalid(`Choose from ${names.join(', ')}.`));
const listOf = (read) => (text) => [...new Set(text.split(',').map(read))];

const options = new Command('node test/bench/mqtt/index.js')
  .option('--contenders <list>', 'who runs', listOf(contender), names)
  .option('--rules <list>', 'rule counts', listOf(count), [100, 1000, 10_000])
  .option('--messages <N>', 'messages in a CPU measurement, after a quarter as many to warm up', count, 100_000)
  .option('--seconds <N>', 'ends a CPU measurement sooner, for slow contenders', count, 10)
  .option(
    '--paced-messages <N>',
    `messages at ${PACED_PER_SECOND} a second, after half as many to warm up`,
    count,
    8000,
  )
  .option('--repeats <N>', 'runs to take the median of', count, 3)
  .option('--qos <N>', "of every contender's replies", qosLevel, 1)
  .option('--most-flows <N>', 'leaves out a flow for each rule above this many rules', count, 1000)
  .option('--profile <folder>', "writes Castellan's CPU profiles there, which slows it")
  .parse()
  .opts();

/** Memory, and all that is measured at a building's pace, take time, and are measured at this rule count alone. */
const detailedRules = Math.max(...options.rules);

async function measure(name, rules, repeat, port, scratch) {
  const folder = mkdtempSync(join(scratch, `${name}-`));
  const profile = options.profile && {
    folder: resolve(options.profile),
    name: `${name}-${rules}-${repeat}.cpuprofile`,
  };
  const args = CONTENDERS[name].prepare({ folder, port, rules, qos: options.qos, profile });
  const load = await Load.connect(port, rules);
  const startedAt = performance.now();
  const running = startProcess(process.execPath, args);
  running.ended.then(() => load.fail('it ended'));
  try {
    await load.awaitFirstReply();
    const figures = { startSeconds: (performance.now() - startedAt) / 1000 };
    await load.checkThreshold();
    if (rules === detailedRules || name === 'flows') {
      await load.pace(Math.ceil(options.pacedMessages / 2));
      const pacedBefore = running.cpuSeconds();
      Object.assign(figures, await load.pace(options.pacedMessages));
      await sleep(SETTLE_MS);
      figures.pacedMicroseconds = ((running.cpuSeconds() - pacedBefore) * 1e6) / options.pacedMessages;
      figures.residentMiB = running.residentMiB();
    }
    await load.flood(Math.ceil(options.messages / 4), options.seconds / 4);
    await sleep(SETTLE_MS);
    const cpuBefore = running.cpuSeconds();
    const { replies, seconds } = await load.flood(options.messages, options.seconds);
    await sleep(SETTLE_MS);
    figures.cpuMicroseconds = ((running.cpuSeconds() - cpuBefore) * 1e6) / replies;
    return { name, rules, ...figures, perSecond: replies / seconds };
  } catch (error) {
    throw new Error(`${name} with ${rules} rules: ${error.message}\n${running.output()}`, { cause: error });
  } finally {
    await load.close();
    await running.stop();
    rmSync(folder, { recursive: true, force: true });
  }
}

async function main(scratch) {
  const nodeRed = options.contenders.some((name) => CONTENDERS[name].needsNodeRed) && installNodeRed();
  const broker = await startMosquitto(scratch);
  const versions = [`Node.js ${process.versions.node}`, broker.version, nodeRed && `Node-RED ${nodeRed}`];
  console.log(versions.filter(Boolean).join(', '));
  console.log(`${cpus().length} x ${cpus()[0].model}, load ${loadavg()[0].toFixed(1)}`);
  console.log(`All subscribe at QoS 0, reply at QoS ${options.qos} and have setNoDelay (Node-RED through a preload).`);
  console.log('Castellan and one echo commit before each reply; the others store nothing.');
  if (statfsSync(scratch).type === TMPFS)
    console.log('The data is in memory, so commits are free: set TMPDIR to a disk.');
  const runs = [];
  try {
    // Contenders take turns, so that a slow spell of the machine falls on all of them.
    for (let repeat = 1; repeat <= options.repeats; repeat++) {
      for (const rules of options.rules) {
        for (const name of options.contenders) {
          if (name === 'flows' && rules > options.mostFlows) continue;
          if (CONTENDERS[name].isYardstick && rules !== detailedRules) continue;
          console.error(`run ${repeat} of ${options.repeats}: ${name}, ${rules} rules`);
          runs.push(await measure(name, rules, repeat, broker.port, scratch));
        }
      }
    }
  } finally {
    await broker.stop();
  }
  console.log(`\nMedians of ${options.repeats}; every reply was checked.`);
  printFigures(runs);
  printRatios(runs);
}

const scratch = mkdtempSync(join(tmpdir(), 'castellan-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true, maxRetries: 3 }));
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));
await main(scratch).catch((error) => {
  console.error(error.message);
  process.exit(1);
});
