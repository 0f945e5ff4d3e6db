import { performance } from 'node:perf_hooks';
import { setFlagsFromString } from 'node:v8';

const LOOK_EVERY_MS = 1000;
/** The share of its time for which the thread must work to count as busy. */
const BUSY = 0.5;

/** V8 then collects early and in small steps, gives pages back, and keeps its young generation at 2 MiB. */
const SMALL = ['--optimize-for-size', '--semi-space-growth-factor=1', '--no-parallel-scavenge'];
/** Its defaults. */
const FAST = ['--no-optimize-for-size', '--semi-space-growth-factor=2', '--parallel-scavenge'];

/**
 * Left alone, V8 keeps for good what a start or one burst has taken: 32 MiB for young objects, and the garbage of the
 * load. A flood is handled faster with that room, so it gets it for as long as it lasts.
 */
export function keepHeapSmall(setFlag: (flag: string) => void = setFlagsFromString): NodeJS.Timeout {
  let flags = SMALL;
  for (const flag of flags) setFlag(flag);
  let before = performance.eventLoopUtilization();
  return setInterval(() => {
    const now = performance.eventLoopUtilization();
    const wanted = performance.eventLoopUtilization(now, before).utilization > BUSY ? FAST : SMALL;
    before = now;
    if (wanted !== flags) for (const flag of (flags = wanted)) setFlag(flag);
  }, LOOK_EVERY_MS).unref();
}
