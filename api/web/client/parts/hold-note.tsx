import type { VNode } from 'preact';
import type { HoldDetails } from '../../protocol.js';
import { shortMoment } from '../lib/format.js';
import { Button } from './inputs.js';
import { Badge } from './layout.js';
import { RuleLink } from './rule-link.js';

function endOf({ until, placedBy }: HoldDetails, follows: readonly string[]): string {
  if (until !== null) return `until ${shortMoment(until)}`;
  if (placedBy !== 'whileRule') return 'until it is ended';
  return `until its condition${follows.length > 0 ? ` on ${follows.join(' and ')}` : ''} changes`;
}

interface HoldNoteProps {
  readonly hold: HoldDetails;
  /** What its WHILE rule follows. */
  readonly follows?: readonly string[] | undefined;
  readonly onRelease?: (() => unknown) | undefined;
}

/** Says who holds a datapoint, and until when. With `onRelease` it offers to end a person's override. */
export function HoldNote({ hold, follows = [], onRelease }: HoldNoteProps): VNode {
  const isLock = hold.kind === 'lock';
  return (
    <div class="hold-note small">
      <span class="muted">
        <Badge tone={isLock ? 'warn' : 'info'}>{isLock ? 'locked' : 'overridden'}</Badge> by <RuleLink rule={hold.by} />
        , {endOf(hold, follows)}
      </span>
      {onRelease && !isLock && hold.placedBy === 'person' && (
        <Button label="End override" aria-label={`End override on ${hold.point}`} onClick={() => void onRelease()} />
      )}
    </div>
  );
}
