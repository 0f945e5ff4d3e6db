import { QuietLog } from '../../actors/log.js';
import { messageOf } from '../../machines/common/text.js';
import { pruneTrends } from '../../storage/trends/retention.js';
import { TrendWriter } from '../../storage/trends/trend-writer.js';
import type { Controller } from '../controller/controller.js';

/** Keeps a running controller's trends up with its journal, and within their bounds. */
export class TrendKeeper {
  private writer: TrendWriter | undefined;
  private readonly faults: QuietLog;
  /** What the bounds were last applied to. */
  private pruned: readonly unknown[] = [];

  constructor(
    private readonly controller: Controller,
    private readonly rest: () => Promise<void>,
    private readonly stopping: AbortSignal,
  ) {
    this.faults = new QuietLog(controller.log);
  }

  /** A failure is only logged: on a full disk, the journal must still be pruned. */
  async update(needsSeq?: number): Promise<void> {
    const { data, site } = this.controller;
    const { database } = data;
    const settings = site.config.history;
    try {
      if (this.writer?.database !== database) this.writer = new TrendWriter(database, this.rest);
      await this.writer.catchUp(settings, needsSeq);
      const now = [database, settings, this.writer.lastBatch];
      if (now.some((each, index) => each !== this.pruned[index])) await pruneTrends(database, settings, this.rest);
      this.pruned = now;
      this.faults.clear();
    } catch (error) {
      this.stopping.throwIfAborted();
      this.faults.write('warn', `the history of datapoints could not be written: ${messageOf(error)}`);
      data.report(error);
    }
  }
}
