// What one MQTT message says of datapoints, and how it reaches the link.
import type { DriverLink } from '../../actors/driver.js';
import { isFailureWord } from '../../machines/datapoints.js';
import type { Reading } from '../../machines/inputs.js';
import { toNumber } from '../../machines/rules/comparison.js';

/** The value is null for a field that holds JSON's null. `isFailure` marks a word that came in place of the JSON. */
export type FieldReading = readonly [point: string, value: string | null, isFailure?: true];

/** Where readings go: usually the link. */
export interface ReadingSink extends Pick<DriverLink, 'report' | 'reportStored' | 'together' | 'lastValue'> {
  unreadable(points: readonly string[], reason: string): void;
}

export interface WholeMessage {
  readonly readings: readonly FieldReading[];
  readonly isRetained: boolean;
  /** Set where the points are stale, and keep their values. */
  readonly whyStale?: string;
}

/** Most messages are live and set one datapoint, so those go without a wrapping. */
export type InboundMessage = Reading | WholeMessage;

export const readingsIn = (message: InboundMessage): readonly FieldReading[] =>
  'readings' in message ? message.readings : [message];

/** Only a number can give way to a failed reading. Elsewhere null pads a message, as a button's idle `action` does. */
function valueOf(sink: ReadingSink, [point, value, isFailure]: FieldReading): string | undefined {
  if (value !== null && !isFailure) return value;
  const last = sink.lastValue(point);
  return last !== undefined && (toNumber(last) !== undefined || isFailureWord(last)) ? (value ?? 'null') : undefined;
}

export function changesAny(sink: ReadingSink, { readings }: WholeMessage): boolean {
  return readings.some((reading) => {
    const value = valueOf(sink, reading);
    return value === undefined ? reading[2] : value !== sink.lastValue(reading[0].toLowerCase());
  });
}

/** As one input. */
export function reportMessage(sink: ReadingSink, message: InboundMessage): void {
  if (!('readings' in message)) return sink.report(message[0], message[1]);
  if (message.whyStale !== undefined) {
    const points = message.readings.map(([point]) => point);
    return sink.unreadable(points, message.whyStale);
  }
  const failed: string[] = [];
  sink.together(() => {
    for (const reading of message.readings) {
      const [point, , isFailure] = reading;
      const value = valueOf(sink, reading);
      if (value === undefined) {
        if (isFailure) failed.push(point);
      } else if (message.isRetained) sink.reportStored(point, value);
      else sink.report(point, value);
    }
  });
  if (failed.length > 0) sink.unreadable(failed, 'its device says that it has no reading');
}
