import type { SeqRange } from '../../../actors/replay/archive.js';
import { ProgressLine } from '../../cli/progress-line.js';
import type { History } from '../history.js';

/** Shows how far long work on the journal has come. */
export async function withProgress<Result>(
  history: History,
  { fromSeq, toSeq }: SeqRange,
  work: () => Promise<Result>,
): Promise<Result> {
  const line = new ProgressLine();
  history.onProgress = (seq) =>
    line.show(() => {
      const percent = Math.min(100, Math.max(0, Math.floor((100 * (seq - fromSeq)) / (toSeq - fromSeq + 1))));
      return `${percent}%: at input ${seq} of ${toSeq}`;
    });
  try {
    return await work();
  } finally {
    history.onProgress = undefined;
    line.end();
  }
}
