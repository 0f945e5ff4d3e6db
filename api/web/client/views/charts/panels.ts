// Which curves share an axis, and which axes share a panel.
import type { Series } from './series.js';

export interface Curve extends Series {
  /** Of its axis. */
  readonly unit: string;
}

export const unitsOf = (curves: readonly Curve[]): string[] => [...new Set(curves.map(({ unit }) => unit))];

function extentOf({ pieces }: Series): [low: number, high: number] {
  const levels = pieces.flatMap(({ level }) => level ?? []);
  return [Math.min(...levels), Math.max(...levels)];
}

/** A variable cannot be given a unit. One that is near a curve, as a set point is, only makes sense on its axis. */
function unitFor(curve: Series, curves: readonly Series[]): string {
  if (!curve.point.name.startsWith('$')) return curve.point.unit ?? '';
  const [least, most] = extentOf(curve);
  const near = curves.find((other) => {
    const [low, high] = extentOf(other);
    const slack = 0.75 * Math.max(Math.abs(low), Math.abs(high));
    return other.point.unit && least >= low - slack && most <= high + slack && Math.max(most, -least) >= slack / 4;
  });
  return near?.point.unit ?? '';
}

/** A panel has an axis on each side, so a third unit starts the next one. */
export function panelsOf(all: readonly Series[]): Curve[][] {
  const drawn = all.filter(({ isCurve }) => isCurve);
  const curves = drawn.map((curve) => ({ ...curve, unit: unitFor(curve, drawn) }));
  const units = unitsOf(curves);
  return Array.from({ length: Math.ceil(units.length / 2) }, (_, panel) =>
    curves.filter(({ unit }) => Math.floor(units.indexOf(unit) / 2) === panel),
  );
}
