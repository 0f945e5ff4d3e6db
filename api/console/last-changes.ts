import { QuietLog } from '../../actors/log.js';
import { SECOND_MS } from '../../machines/common/durations.js';
import { messageOf } from '../../machines/common/text.js';
import { pointOf } from '../../machines/rules/subjects.js';
import { type Aspect, aspectOf, isExcluded } from '../../machines/trends/series.js';
import { eventsOfSteps } from '../../storage/trends/journal-events.js';
import { TrendReader } from '../../storage/trends/trend-reader.js';
import type { Controller } from '../controller/controller.js';
import { queryJournal } from '../history/journal-queries.js';
import { HttpError } from '../http/http-error.js';
import type { LastChange } from '../web/protocol.js';

const SUBJECTS_IN_QUESTION = 200;
const RETRY_MS = 2 * SECOND_MS;

/**
 * When each datapoint and variable last changed, in its value or in being stale. It follows the inputs, and asks the history once about what came
 * before, so a restart loses nothing and an open table causes no commits.
 */
export class LastChanges {
  /** Rises with each answer of the history. */
  revision = 0;
  /** A standby handles no input, so it can only tell by the value that an entry is out of date. */
  private readonly known = new Map<string, { value: string | undefined; change: LastChange | undefined }>();
  private readonly faults: QuietLog;
  private asking: Set<string> | undefined;
  private restsUntil = 0;

  constructor(
    private readonly controller: Controller,
    private readonly aspect: Aspect = 'value',
  ) {
    this.faults = new QuietLog(controller.log);
    controller.on('activating', () => this.known.clear());
    controller.on('handled', (turn) => {
      for (const [subject, event] of eventsOfSteps(turn)) {
        const [value, { at }] = [aspectOf(event, aspect), event];
        if (value === undefined) continue;
        if (value === null) this.known.delete(subject);
        else if (this.known.get(subject)?.value !== value) this.known.set(subject, { value, change: { at } });
      }
    });
  }

  /** Undefined until the history has answered. */
  of(subject: string): LastChange | undefined {
    const known = this.known.get(subject);
    if (known && known.value === this.present(subject)) return known.change;
    this.known.delete(subject);
    if (!this.asking && performance.now() >= this.restsUntil) {
      const subjects = (this.asking = new Set());
      // Once the whole table has been gone through.
      queueMicrotask(() => void this.ask([...subjects]));
    }
    if (this.asking && this.asking.size < SUBJECTS_IN_QUESTION) this.asking.add(subject);
    return undefined;
  }

  private present(subject: string): string | undefined {
    const { state } = this.controller;
    if (this.aspect === 'value') return state.values.get(subject);
    return state.isStale(pointOf(subject)) ? 'stale' : 'fresh';
  }

  private async ask(subjects: readonly string[]): Promise<void> {
    const { controller, known } = this;
    try {
      const values = subjects.map((subject) => this.present(subject));
      await queryJournal(controller, async (history) => {
        const reader = await TrendReader.open(history.database, history, subjects);
        for (const [index, subject] of subjects.entries()) {
          const isKept = !isExcluded(controller.site.config.history.exclude, subject);
          const at = isKept ? await reader.lastChangeAt(subject, this.aspect) : undefined;
          const before = isKept ? reader.changesFromAt : undefined;
          const change = at !== undefined ? { at } : before !== undefined ? { before } : undefined;
          if (!known.has(subject)) known.set(subject, { value: values[index], change });
        }
      });
      this.faults.clear();
    } catch (error) {
      this.restsUntil = performance.now() + RETRY_MS;
      // Too many questions at once, or too long a one, is no fault.
      if (!(error instanceof HttpError))
        this.faults.write('warn', `last changes could not be read: ${messageOf(error)}`);
    } finally {
      this.asking = undefined;
      this.revision++;
    }
  }
}
