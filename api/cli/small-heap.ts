import { setFlagsFromString } from 'node:v8';

const LOOK_EVERY_MS = 1000;
/** The share of a core above which the process counts as busy. Waiting for a disk does not count. */
const BUSY = 0.3;
/** One busy second, as when the history of many values is written, is no flood. */
const BUSY_LOOKS = 2;

/** V8 then collects early and in small steps, gives pages back, and keeps its young generation at 2 MiB. */
const SMALL = ['--optimize-for-size', '--semi-space-growth-factor=1', '--no-parallel-scavenge'];
/** Its defaults. */
const FAST = ['--no-optimize-for-size', '--semi-space-growth-factor=2', '--parallel-scavenge'];

function cpuMs(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

/**
 * Left alone, V8 keeps for good what a start or one burst has taken: 32 MiB for young objects, and the garbage of the
 * load. A flood is handled faster with that room, so it gets it for as long as it lasts.
 */
export function keepHeapSmall(setFlag: (flag: string) => void = setFlagsFromString): NodeJS.Timeout {
  let flags = SMALL;
  for (const flag of flags) setFlag(flag);
  let [before, busyLooks] = [cpuMs(), 0];
  return setInterval(() => {
    const now = cpuMs();
    busyLooks = now - before > BUSY * LOOK_EVERY_MS ? busyLooks + 1 : 0;
    before = now;
    const wanted = busyLooks >= BUSY_LOOKS ? FAST : SMALL;
    if (wanted !== flags) for (const flag of (flags = wanted)) setFlag(flag);
  }, LOOK_EVERY_MS).unref();
}
