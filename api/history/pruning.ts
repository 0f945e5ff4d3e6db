import { setImmediate } from 'node:timers/promises';
import { QuietLog } from '../../actors/log.js';
import { MINUTE_MS, SECOND_MS } from '../../machines/common/durations.js';
import { messageOf } from '../../machines/common/text.js';
import type { JournalRetention, RunningCore } from '../../storage/journal/retention.js';
import type { Controller } from '../controller/controller.js';
import type { TrendKeeper } from './trend-keeper.js';

const FIRST_PASS_MS = SECOND_MS;
const BETWEEN_PASSES_MS = MINUTE_MS;
/** A flood could write many times the journal's bound in a minute. */
const MOST_INPUTS_BETWEEN_PASSES = 20_000;
/** How long pruning works before it yields: too short to delay a rule, and long enough to outrun a flood. */
const STRETCH_MS = 10;

/** Reads the journal into the trends and applies the bounds of both: soon after a start or a reload, and then once a minute or sooner. */
export function pruning(controller: Controller): void {
  const stop = new AbortController();
  let retention: JournalRetention | undefined;
  let trends: TrendKeeper | undefined;
  let timer: NodeJS.Timeout | undefined;
  let latest = Promise.resolve();
  let inputsSincePass = 0;
  let restedAtMs = 0;
  const faults = new QuietLog(controller.log);

  const rest = async (): Promise<void> => {
    if (performance.now() - restedAtMs < STRETCH_MS) return;
    await setImmediate(undefined, stop);
    restedAtMs = performance.now();
  };
  const core: RunningCore = {
    flush: () => controller.runtime?.flush(),
    capture: (seq) => (controller.runtime ? controller.runtime.capture(seq) : () => []),
  };
  const prune = async (): Promise<void> => {
    const { JournalRetention } = await import('../../storage/journal/retention.js');
    const { TrendKeeper } = await import('./trend-keeper.js');
    stop.signal.throwIfAborted();
    inputsSincePass = 0;
    // A repair replaces the database.
    const { database } = controller.data;
    if (retention?.database !== database) retention = new JournalRetention(database, rest, core);
    const keeper = (trends ??= new TrendKeeper(controller, rest, stop.signal));
    await keeper.update();
    await retention.prune(controller.site.config.journal, (seq) => keeper.update(seq));
    faults.clear();
  };
  const complain = (error: unknown): void => {
    const message = `old parts of the journal could not be removed: ${messageOf(error)}`;
    if (stop.signal.aborted) return;
    faults.write('warn', message);
    controller.data.report(error);
  };
  const passIn = (delayMs: number): void => {
    clearTimeout(timer);
    if (stop.signal.aborted) return;
    const pass = (): void => {
      timer = undefined;
      latest = latest
        .then(prune)
        .catch(complain)
        .then(() => (timer ? undefined : passIn(BETWEEN_PASSES_MS)));
    };
    timer = setTimeout(pass, delayMs).unref();
  };

  controller.on('started', () => passIn(FIRST_PASS_MS)).on('reloaded', () => passIn(FIRST_PASS_MS));
  controller.on('released', ({ length }) => {
    // Only the commit that crosses the limit starts a pass, so that passes cannot queue up behind a long one.
    const wasDue = inputsSincePass >= MOST_INPUTS_BETWEEN_PASSES;
    inputsSincePass += length;
    if (!wasDue && inputsSincePass >= MOST_INPUTS_BETWEEN_PASSES) passIn(0);
  });
  controller.onStop(() => {
    stop.abort();
    clearTimeout(timer);
    return latest;
  });
}
