import type { DOMAttributes } from 'preact';
import { useState } from 'preact/hooks';

const EDGE_PIXELS = 64;
const SCROLL_PIXELS = 12;

interface Drag {
  /** Places in the list. */
  readonly from: number;
  readonly to: number;
  /** Where it was taken, how far it has come, and the middle of each row then. All are on the page, which may scroll. */
  readonly startY: number;
  readonly distance: number;
  readonly middles: readonly number[];
  readonly height: number;
}

interface RowLook {
  readonly class?: string;
  readonly style?: { readonly translate: string };
}

/** Reorders the rows of a list by a grip in each, with a mouse, a pen or a finger. */
export function useDrag(onDrop: (from: number, to: number) => void): {
  grip: (place: number) => DOMAttributes<HTMLButtonElement>;
  row: (place: number) => RowLook;
} {
  const [drag, setDrag] = useState<Drag>();

  function moved(last: Drag, pageY: number): Drag {
    const { from, middles, startY } = last;
    const y = (middles[from] ?? 0) + pageY - startY;
    const gaps = middles.map((middle) => Math.abs(middle - y));
    return { ...last, distance: pageY - startY, to: gaps.indexOf(Math.min(...gaps)) };
  }

  const grip = (from: number): DOMAttributes<HTMLButtonElement> => ({
    onPointerDown({ button, currentTarget, pointerId, pageY }) {
      if (button !== 0) return;
      currentTarget.setPointerCapture(pointerId);
      const boxes = [...(currentTarget.closest('ol')?.children ?? [])].map((row) => row.getBoundingClientRect());
      const middles = boxes.map(({ top, height }) => scrollY + top + height / 2);
      setDrag({ from, to: from, startY: pageY, distance: 0, middles, height: boxes[from]?.height ?? 0 });
    },
    onPointerMove({ pageY, clientY }) {
      if (!drag) return;
      if (clientY < EDGE_PIXELS) scrollBy(0, -SCROLL_PIXELS);
      if (clientY > innerHeight - EDGE_PIXELS) scrollBy(0, SCROLL_PIXELS);
      setDrag(moved(drag, pageY));
    },
    onPointerUp({ pageY }) {
      const to = drag ? moved(drag, pageY).to : from;
      setDrag(undefined);
      if (to !== from) onDrop(from, to);
    },
    onPointerCancel: () => setDrag(undefined),
    onKeyUp: ({ key }) => key === 'Escape' && setDrag(undefined),
  });

  function row(place: number): RowLook {
    if (!drag) return {};
    const { from, to, distance, height } = drag;
    const makesWay = from < place && place <= to ? -height : to <= place && place < from ? height : 0;
    return {
      class: place === from ? 'dragged' : 'passed',
      style: { translate: `0 ${place === from ? distance : makesWay}px` },
    };
  }

  return { grip, row };
}
