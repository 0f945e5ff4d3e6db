import { SECOND_MS } from '../../machines/common/durations.js';

const QUIET_MS = 2 * SECOND_MS;

/** Shows progress on standard error: updated in place on a terminal, and otherwise a line now and then. */
export class ProgressLine {
  private readonly wipe = process.stderr.isTTY ? '\r\u001b[K' : '';
  private nextAt = performance.now() + QUIET_MS;

  show(text: () => string): void {
    const { stderr } = process;
    if (performance.now() < this.nextAt) return;
    this.nextAt = performance.now() + (stderr.isTTY ? SECOND_MS / 4 : 5 * SECOND_MS);
    stderr.write(`${this.wipe}${text()}${stderr.isTTY ? '' : '\n'}`);
  }

  end(): void {
    process.stderr.write(this.wipe);
  }
}
