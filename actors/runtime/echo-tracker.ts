import type { Command } from '../../machines/commands.js';
import { SECOND_MS } from '../../machines/common/durations.js';
import { LIMITS } from '../../machines/common/limits.js';
import type { Echo } from '../../machines/inputs.js';
import { compare } from '../../machines/rules/comparison.js';

/** A report this soon after a write to its datapoint is taken for the device's answer. */
const ECHO_WINDOW_MS = 5 * SECOND_MS;
/** A loop that multiplies its writes is cut at this count. By depth alone that would take hours. */
const MOST_ECHOES_IN_CHAIN = 2 * LIMITS.queuedCommands;

interface Write {
  /** The latest to its datapoint. */
  command: Command;
  sentAtMs: number;
  /** Each write expects one report. Unmatched ones would start new chains, and hide a loop. */
  unanswered: number;
}

/** Links devices' reports to the commands that they answer. The link goes into the input, so replay needs none of this. */
export class EchoTracker {
  private readonly writes = new Map<string, Write>();
  /** For recent echoes, by sequence number: a count shared with their chain. */
  private readonly chains = new Map<number, { echoes: number }>();
  private sweptAtMs = 0;

  sent(point: string, command: Command, nowMs: number): void {
    if (nowMs - this.sweptAtMs > ECHO_WINDOW_MS) this.forgetUnanswered(nowMs);
    const write = this.writes.get(point);
    if (write) {
      write.unanswered = nowMs - write.sentAtMs <= ECHO_WINDOW_MS ? write.unanswered + 1 : 1;
      write.command = command;
      write.sentAtMs = nowMs;
      return;
    }
    if (this.writes.size >= LIMITS.datapoints) this.writes.clear();
    this.writes.set(point, { command, sentAtMs: nowMs, unanswered: 1 });
  }

  /** The command that a report answers, if any. The wait ends once every write has had a report and the value is confirmed. */
  match(point: string, value: string, nowMs: number): Command | undefined {
    const write = this.writes.get(point);
    if (!write) return undefined;
    const isTimely = nowMs - write.sentAtMs <= ECHO_WINDOW_MS;
    write.unanswered = Math.max(0, write.unanswered - 1);
    if (!isTimely || (write.unanswered === 0 && compare(value, '=', write.command.value))) this.writes.delete(point);
    return isTimely ? write.command : undefined;
  }

  /** Describes the echo that is about to become input number `seq`. */
  describe({ origin, depth, suspects, rule }: Command, seq: number): Echo {
    const chain = this.chains.get(origin[0]) ?? { echoes: 0 };
    if (depth === 0) return { origin, depth };
    this.chains.set(origin[0], chain).set(seq, chain);
    if (this.chains.size > 2 * MOST_ECHOES_IN_CHAIN) {
      for (const old of [...this.chains.keys()].slice(0, MOST_ECHOES_IN_CHAIN)) this.chains.delete(old);
    }
    return ++chain.echoes > MOST_ECHOES_IN_CHAIN
      ? { origin, depth: LIMITS.chainDepth, suspects: suspects ?? [rule] }
      : { origin, depth, suspects };
  }

  /** Many outputs never report, and each would keep its last command for good. */
  private forgetUnanswered(nowMs: number): void {
    this.sweptAtMs = nowMs;
    for (const [point, { sentAtMs }] of this.writes) if (nowMs - sentAtMs > ECHO_WINDOW_MS) this.writes.delete(point);
  }
}
