// What a tile and a row of the table both say about a value.
import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { messageOf } from '../../../../../machines/common/text.js';
import type { Doubt, HoldDetails } from '../../../protocol.js';
import { call } from '../../lib/api.js';
import { clock, dayName } from '../../lib/format.js';
import { useRole } from '../../lib/site.js';
import { HoldNote } from '../../parts/hold-note.js';
import { Badge, Fault } from '../../parts/layout.js';
import { act } from '../../parts/toast.js';

const REFUSAL_SHOWN_MS = 20_000;

const DOUBTS: Readonly<Record<Doubt, string>> = {
  failed: 'the device gives no value',
  offline: 'its server is not connected',
  silent: 'no recent reading',
};

export function DoubtNote({ doubt, since }: { doubt: Doubt; since: number | undefined }): VNode {
  return (
    <p class="muted small">
      {doubt === 'failed' ? <Badge tone="bad">failed</Badge> : <Badge tone="warn">stale</Badge>}{' '}
      {since === undefined ? DOUBTS[doubt] : `nothing heard since ${dayName(since)}, ${clock(since)}`}
    </p>
  );
}

export function PointHold({ hold, follows }: { hold: HoldDetails; follows?: readonly string[] | undefined }): VNode {
  const release = async (): Promise<void> => {
    // The button is about to go, and would take the keyboard's place with it.
    document.activeElement?.closest('li, tr')?.querySelector<HTMLElement>('button, a')?.focus();
    await act('/api/console/points/release', { point: hold.point });
  };
  return <HoldNote hold={hold} follows={follows} onRelease={useRole('operator') ? release : undefined} />;
}

/** Writes a datapoint or a variable, and tells whether that was taken. A refusal is shown where it was asked for. */
export function useWrite(name: string, label: string): [write: (value: string) => Promise<boolean>, refusal: VNode] {
  const [refusal, setRefusal] = useState<{ reason: string }>();
  useEffect(() => {
    const timer = refusal && setTimeout(() => setRefusal(undefined), REFUSAL_SHOWN_MS);
    return () => clearTimeout(timer);
  }, [refusal]);
  const write = async (value: string): Promise<boolean> => {
    try {
      await (name.startsWith('$')
        ? call('/api/console/variables', { name, value })
        : call('/api/console/points', { point: name, value }));
      setRefusal(undefined);
      return true;
    } catch (error) {
      setRefusal({ reason: messageOf(error).replace(`${name} was not written`, () => `${label} was not changed`) });
      return false;
    }
  };
  return [write, <Fault error={refusal?.reason} />];
}
