// One datapoint as a tile shows it.
import type { HoldDetails, StateView } from '../../actors/state-view.js';
import { isFailureWord, splitPoint, type PointInfo, type PointKind } from '../../machines/datapoints.js';
import { namedBy } from '../../machines/rules/rule.js';
import { isPointSubject, pointOf, pointSubject } from '../../machines/rules/subjects.js';
import type { PointCatalogue } from '../controller/point-catalogue.js';
import type { Device, Doubt } from '../web/protocol.js';
import { readingText } from './readings.js';

const MOST_FOLLOWED_NAMED = 3;

export function doubtOf(state: StateView, point: string): Doubt | undefined {
  if (!state.isStale(point)) return undefined;
  if (state.server(splitPoint(point).server).state !== 'online') return 'offline';
  const value = state.values.get(pointSubject(point));
  return value !== undefined && state.site.pointSettings.isFailure(point, value) ? 'failed' : 'silent';
}

function kindOf({ kind, unit }: PointInfo, isWritable: boolean, isInTopology: boolean): PointKind {
  // A line of systemtopo.txt is a switch unless it says otherwise. Elsewhere a guess could put one on a sensor.
  if (kind === undefined) return isInTopology && isWritable && !unit ? 'switch' : 'sensor';
  // Old files list thermometers and meters as LIGHT, for want of another word.
  const isSwitched = kind === 'light' || kind === 'dimmer' || kind === 'switch';
  return isSwitched && unit && unit !== '%' ? 'sensor' : kind;
}

function controlOf(kind: PointKind, { unit }: PointInfo, isWritable: boolean): Device['control'] {
  if (kind === 'sensor') return 'reading';
  if (kind === 'setpoint' || (kind === 'valve' && unit)) return isWritable ? 'number' : 'reading';
  return kind === 'dimmer' || kind === 'shutter' ? kind : 'switch';
}

/** A rule's place means little to a caretaker, and its text is for administrators. What it follows says why. */
function pointsFollowed(catalogue: PointCatalogue, hold: HoldDetails | undefined): string[] | undefined {
  const rule = hold?.placedBy === 'whileRule' ? catalogue.state.site.ruleSet.byId(hold.by) : undefined;
  if (rule?.kind !== 'WHILE') return undefined;
  const points = [...new Set(namedBy(rule).filter(isPointSubject).map(pointOf))];
  return points.length > MOST_FOLLOWED_NAMED ? undefined : points;
}

/** As in `because of Wind (now 16 m/s)`. Undefined unless a WHILE rule holds the datapoint. */
export function holdReason(catalogue: PointCatalogue, held: string): string | undefined {
  const { state } = catalogue;
  const causes = pointsFollowed(catalogue, state.holdOn(held))?.map((point) => {
    const [info, value] = [catalogue.info(point), state.values.get(pointSubject(point))];
    const reading =
      value === undefined || state.isStale(point) ? 'no fresh reading' : `now ${readingText(value, info)}`;
    return `${info.label || point} (${reading})`;
  });
  return causes?.length ? `because of ${causes.join(' and ')}` : undefined;
}

/** Since when nothing has come from a silent datapoint, if that is known. */
export type SilenceOf = (point: string) => number | undefined;

export function deviceOf(catalogue: PointCatalogue, point: string, silenceOf?: SilenceOf): Device {
  const { state, topology } = catalogue;
  const info = catalogue.info(point);
  const { value, writable } = catalogue.describe(point);
  const kind = kindOf(info, writable, topology.has(point));
  const [doubt, hold] = [doubtOf(state, point), state.holdOn(point)];
  return {
    point,
    name: info.label || point,
    unit: info.unit ?? null,
    kind,
    states: info.states,
    control: controlOf(kind, info, writable),
    value: value === null || doubt === 'failed' || isFailureWord(value) ? null : readingText(value, {}),
    reading: value === null ? null : readingText(value, info),
    doubt,
    silentSince: doubt === 'silent' ? silenceOf?.(point) : undefined,
    isWritable: writable,
    hold,
    holdFollows: pointsFollowed(catalogue, hold)?.map((each) => catalogue.info(each).label || each),
  };
}
