export const MOST_UNACKNOWLEDGED = 200;

/** Publishes a retained message, and calls back once the broker has it. */
export type SendRetained = (topic: string, payload: string, done: () => void) => void;

/**
 * What the broker should retain. A topic waits in line once, and is sent with its latest payload, so neither a flood
 * nor a slow broker can make the line longer than the number of topics.
 */
export class RetainedTopics {
  /** Undefined for a topic that is ours, and has had nothing to say yet. */
  private readonly wanted = new Map<string, string | undefined>();
  private link: { readonly send: SendRetained; line: Set<string>; open: number; drained?: () => void } | undefined;

  set(topic: string, payload: string | undefined): void {
    const before = this.wanted.get(topic);
    this.wanted.set(topic, payload ?? before);
    if (payload !== undefined && payload !== before) this.enqueue(topic);
  }

  delete(topic: string): void {
    if (this.wanted.delete(topic)) this.enqueue(topic);
  }

  sendAgain(topic: string): void {
    if (this.wanted.get(topic) !== undefined) this.enqueue(topic);
  }

  /** Clears those of `found` that are not wanted, sends the wanted ones with `last` at the end, and calls back. */
  connect(send: SendRetained, found: Iterable<string>, last: string, drained: () => void): void {
    const line = new Set([...found].filter((topic) => !this.wanted.has(topic)));
    for (const [topic, payload] of this.wanted) if (payload !== undefined && topic !== last) line.add(topic);
    if (this.wanted.has(last)) line.add(last);
    this.link = { send, line, open: 0, drained };
    this.pump();
  }

  disconnect(): void {
    this.link = undefined;
  }

  private enqueue(topic: string): void {
    this.link?.line.add(topic);
    this.pump();
  }

  private pump(): void {
    const { link } = this;
    if (!link) return;
    for (const topic of link.line) {
      if (link.open >= MOST_UNACKNOWLEDGED) break;
      link.line.delete(topic);
      link.open++;
      link.send(topic, this.wanted.get(topic) ?? '', () => {
        link.open--;
        this.pump();
      });
    }
    const { drained } = link;
    if (link.open > 0 || !drained) return;
    delete link.drained;
    drained();
  }
}
