// A mouse drags over the time to zoom in on. One finger moves the chart, and two zoom it.
import type { HTMLAttributes } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { bounded, zoomed, type TimeRange } from './range.js';

/** A pointer that has moved less has clicked. */
const SLACK_PX = 6;

interface Listeners {
  readonly range: TimeRange;
  /** Where the range is on the screen. */
  readonly box: () => { readonly left: number; readonly width: number };
  readonly onPoint: (at: number | undefined) => void;
  readonly onClick: (at: number, isTouch: boolean) => void;
  readonly onRange: (range: TimeRange, isSmallStep?: boolean) => void;
}

interface Gesture {
  /** The range under the fingers, until they lift. */
  readonly moved?: TimeRange;
  readonly selected?: TimeRange;
}

export function useGestures({ range, box, onPoint, onClick, onRange }: Listeners): Gesture & {
  handlers: HTMLAttributes<HTMLDivElement>;
} {
  const [gesture, setGesture] = useState<Gesture>({});
  /** The time that each pointer took hold of, and where it is now. */
  const held = useRef(new Map<number, { readonly at: number; readonly startX: number; x: number }>()).current;
  const latest = useRef(gesture);
  const show = (next: Gesture): void => setGesture((latest.current = next));
  const shareAt = (x: number): number => (x - box().left) / box().width;
  const timeAt = (x: number): number => {
    const { from, to } = latest.current.moved ?? range;
    return Math.round(from + Math.min(1, Math.max(0, shareAt(x))) * (to - from));
  };

  const onPointerMove = ({ pointerId, pointerType, clientX }: PointerEvent): void => {
    const pointer = held.get(pointerId);
    if (pointerType !== 'touch') onPoint(timeAt(clientX));
    if (!pointer) return;
    pointer.x = clientX;
    const { moved, selected } = latest.current;
    if (!moved && !selected && Math.abs(clientX - pointer.startX) < SLACK_PX) return;
    const at = timeAt(clientX);
    if (pointerType !== 'touch')
      return show({ selected: { from: Math.min(at, pointer.at), to: Math.max(at, pointer.at) } });
    const other = [...held.values()].find((each) => each !== pointer);
    const length = other
      ? (other.at - pointer.at) / (shareAt(other.x) - shareAt(clientX))
      : (moved ?? range).to - (moved ?? range).from;
    const from = pointer.at - shareAt(clientX) * length;
    if (length > 0 && Number.isFinite(length)) show({ moved: bounded({ from, to: from + length }) });
  };
  const onPointerUp = ({ pointerId, pointerType, clientX }: PointerEvent): void => {
    if (!held.delete(pointerId) || held.size > 0) return;
    const chosen = latest.current.moved ?? latest.current.selected;
    if (chosen) onRange(chosen);
    else onClick(timeAt(clientX), pointerType === 'touch');
    show({});
  };
  const handlers: HTMLAttributes<HTMLDivElement> = {
    onPointerMove,
    onPointerUp,
    onPointerDown: ({ pointerId, button, clientX, currentTarget }) => {
      if (button !== 0) return;
      currentTarget.setPointerCapture(pointerId);
      held.set(pointerId, { at: timeAt(clientX), startX: clientX, x: clientX });
    },
    onPointerCancel: () => (held.clear(), show({})),
    onPointerLeave: ({ pointerType }) => pointerType !== 'touch' && onPoint(undefined),
    // The plain wheel scrolls the page. A pinch on a touchpad comes as the wheel with Ctrl.
    onWheel: (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      onRange(zoomed(range, 2 ** Math.max(-0.5, Math.min(0.5, event.deltaY / 100)), timeAt(event.clientX)), true);
    },
  };
  return { ...gesture, handlers };
}
