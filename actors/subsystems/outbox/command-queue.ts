import type { Command } from '../../../machines/commands.js';
import { fileUnder } from '../../../machines/common/lists.js';

/** One channel's unsettled commands, oldest first. */
export class CommandQueue {
  readonly commands = new Map<number, Command>();
  /** Only kept while the channel is offline, the one time when writes replace each other. */
  private byKey: Map<string, Command[]> | undefined;

  /** A command replaces earlier ones with the same `keyOf`. */
  constructor(private readonly keyOf: (command: Command) => string) {}

  /** The commands that this one would replace. It takes their place in the index. */
  replacedBy(command: Command): Command[] {
    if (!this.byKey) {
      this.byKey = new Map();
      for (const queued of this.commands.values()) fileUnder(this.byKey, this.keyOf(queued), queued);
    }
    const key = this.keyOf(command);
    const earlier = this.byKey.get(key) ?? [];
    if (this.byKey.size > 2 * this.commands.size + 100) this.byKey = undefined;
    this.byKey?.set(key, [command]);
    return earlier.filter(({ id }) => this.commands.has(id));
  }

  /** The commands that a later one in the queue replaces. */
  replaced(): Command[] {
    this.byKey = undefined;
    const latest = new Map([...this.commands.values()].map((command) => [this.keyOf(command), command]));
    return [...this.commands.values()].filter((command) => latest.get(this.keyOf(command)) !== command);
  }

  wentOnline(): void {
    this.byKey = undefined;
  }
}
