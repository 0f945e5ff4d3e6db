import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import type { StateView } from '../../actors/state-view.js';
import { SECOND_MS } from '../../machines/common/durations.js';
import { parseJson } from '../../machines/common/parse-json.js';
import { infoKey, memorySubject } from '../../machines/connections/addresses.js';
import {
  CONNECTION_POINT,
  POINT_KINDS,
  type PointInfo,
  type PointKind,
  type PointSpec,
  splitPoint,
} from '../../machines/datapoints.js';
import { isPointSubject, pointOf, pointSubject } from '../../machines/rules/subjects.js';
import type { TopologyDevice } from '../../machines/site/topology.js';
import { readTopology } from '../../storage/site/topology-file.js';
import type { PointState } from '../types.js';
import type { Controller } from './controller.js';

const TOPOLOGY_FRESH_MS = 2 * SECOND_MS;

type TopologyDevices = ReadonlyMap<string, TopologyDevice>;

const toldInfo = z.object({ label: z.string(), unit: z.string(), states: z.record(z.string(), z.string()) }).partial();

const withoutUndefined = (info: PointInfo): PointInfo =>
  Object.fromEntries(Object.entries(info).filter(([, value]) => value !== undefined));

function kindOf({ kind, type }: TopologyDevice): PointKind | undefined {
  if (kind === 'AUTOM') return 'shutter';
  const named = (word: string): PointKind | undefined => POINT_KINDS.find((each) => each === word.toLowerCase());
  return named(type) ?? named(kind);
}

/** What people are told of a site's datapoints, which are given by their lower-case names. */
export class PointCatalogue {
  constructor(
    readonly state: StateView,
    /** The devices of systemtopo.txt, in its order. */
    readonly topology: TopologyDevices = new Map(),
  ) {}

  /** Each part comes from `points`, or else from systemtopo.txt, or else from the driver. */
  info(name: string): PointInfo {
    const own = this.isInPoints(name) ? this.state.site.pointSettings.of(name) : {};
    const device = this.topology.get(name);
    const defaults = { ...this.toldByDevice(name), ...withoutUndefined(this.spec(name)?.info ?? {}) };
    const states = own.states ?? defaults.states;
    return {
      label: own.label ?? (device?.description || defaults.label),
      room: own.room ?? defaults.room,
      unit: own.unit ?? defaults.unit,
      decimals: own.decimals ?? defaults.decimals,
      kind: own.kind ?? (device && kindOf(device)) ?? defaults.kind,
      ...(states && { states }),
    };
  }

  /** A pattern that happens to match a server's `connection` is not meant for it. */
  isInPoints(name: string): boolean {
    const { pointSettings } = this.state.site;
    if (pointSettings.exact.has(name)) return true;
    return Object.keys(pointSettings.of(name)).length > 0 && splitPoint(name).point !== CONNECTION_POINT;
  }

  /** The datapoints that have a value or are stale, and those that the site names in full. */
  names(): Set<string> {
    const { state } = this;
    const names = new Set([...this.topology.keys(), ...state.site.pointSettings.exact.keys(), ...state.stalePoints()]);
    for (const subject of state.values.keys()) if (isPointSubject(subject)) names.add(pointOf(subject));
    for (const [server, { listed = [] }] of state.site.points)
      for (const point of listed) names.add(`${server}.${point}`);
    return names;
  }

  describe(name: string): PointState {
    const { label = null, room = null, unit = null, decimals = null, kind = null } = this.info(name);
    const value = this.state.values.get(pointSubject(name)) ?? null;
    const writable = this.spec(name)?.writable === true;
    return { name, value, stale: this.state.isStale(name), writable, label, room, unit, decimals, kind };
  }

  private toldByDevice(name: string): PointInfo {
    const { server, point } = splitPoint(name);
    const json = this.state.values.get(memorySubject(server, infoKey(point)));
    return (json === undefined ? undefined : parseJson(toldInfo, json)) ?? {};
  }

  private spec(name: string): PointSpec | undefined {
    const { server, point } = splitPoint(name);
    return point === CONNECTION_POINT ? undefined : this.state.site.points.get(server)?.(point);
  }
}

/** The rules do not depend on systemtopo.txt, so nothing else watches it. */
const topologies = new WeakMap<Controller, { readonly readAt: number; readonly devices: TopologyDevices }>();

export function catalogueOf(controller: Controller): PointCatalogue {
  const now = performance.now();
  let topology = topologies.get(controller);
  if (!topology || now - topology.readAt > TOPOLOGY_FRESH_MS) {
    const { devices } = readTopology(controller.site.folder);
    const read = new Map(devices.map((device) => [device.point, device]));
    // The same map stands for an unchanged file, so that what was made from it can be kept.
    const isAsBefore = isDeepStrictEqual([...read], [...(topology?.devices ?? [])]);
    topology = { readAt: now, devices: topology && isAsBefore ? topology.devices : read };
    topologies.set(controller, topology);
  }
  return new PointCatalogue(controller.state, topology.devices);
}
