// Sorts the datapoints that the site or a driver describes into rooms.
import type { PointCatalogue } from '../controller/point-catalogue.js';
import type { Room, RoomList, RoomSearch } from '../web/protocol.js';
import { deviceOf, type SilenceOf } from './devices.js';
import { collator, matcher } from './lists.js';

const MOST_ROOMS_OFFERED = 1000;
const FRESH_MS = 2000;
/** On a large site, sorting for no known cause takes this much less of the time. */
const REST_PER_SORT = 200;
const LONGEST_FRESH_MS = 30_000;

interface Entry {
  readonly point: string;
  readonly label: string | undefined;
  readonly isMeasurement: boolean;
  /** What a search looks through. */
  readonly text: string;
}

interface RoomEntries {
  readonly name: string;
  /** Those of systemtopo.txt, in its order. */
  readonly listed: Entry[];
  readonly others: Entry[];
  sorted?: readonly Entry[];
}

/** What has a label leads, and of that what is measured. */
const byLabel = (a: Entry, b: Entry): number =>
  Number(!a.label) - Number(!b.label) ||
  Number(b.isMeasurement) - Number(a.isMeasurement) ||
  collator.compare(a.label ?? '', b.label ?? '') ||
  collator.compare(a.point, b.point);

function sortedIntoRooms(catalogue: PointCatalogue): RoomEntries[] {
  const { topology } = catalogue;
  const rooms = new Map<string, RoomEntries>();
  for (const point of catalogue.names()) {
    const { label, room = '', unit, kind } = catalogue.info(point);
    if (!(label || room || unit || kind || topology.has(point) || catalogue.isInPoints(point))) continue;
    const entries = rooms.get(room) ?? { name: room, listed: [], others: [] };
    rooms.set(room, entries);
    const isMeasurement = !!unit && (kind ?? 'sensor') === 'sensor';
    entries[topology.has(point) ? 'listed' : 'others'].push({
      point,
      label,
      isMeasurement,
      text: `${room} ${label ?? ''} ${point}`,
    });
  }
  return [...rooms.values()].sort((a, b) => Number(!a.name) - Number(!b.name) || collator.compare(a.name, b.name));
}

/** A change of value moves nothing to another room, so the sorting is kept between answers. */
export class Rooms {
  private rooms: readonly RoomEntries[] = [];
  private freshUntil = 0;
  private madeFrom: readonly unknown[] = [];

  /** The rooms to choose from. */
  names(catalogue: PointCatalogue): string[] {
    return this.current(catalogue)
      .flatMap(({ name }) => name || [])
      .slice(0, MOST_ROOMS_OFFERED);
  }

  list(catalogue: PointCatalogue, { search, limit, room, onlyUnusual }: RoomSearch, silenceOf?: SilenceOf): RoomList {
    const { state } = catalogue;
    const matches = matcher(search);
    const isWanted = ({ point, text }: Entry): boolean =>
      matches(text) && (!onlyUnusual || state.isStale(point) || state.holdOn(point) !== undefined);
    const rooms: Room[] = [];
    let total = 0;
    for (const entries of this.current(catalogue)) {
      if (room !== undefined && entries.name !== room) continue;
      if (total < limit) entries.sorted ??= [...entries.listed, ...entries.others.sort(byLabel)];
      const found = (entries.sorted ?? [...entries.listed, ...entries.others]).filter(isWanted);
      const devices = found
        .slice(0, Math.max(0, limit - total))
        .map(({ point }) => deviceOf(catalogue, point, silenceOf));
      if (devices.length > 0) rooms.push({ name: entries.name, devices });
      total += found.length;
    }
    return { rooms, total };
  }

  private current(catalogue: PointCatalogue): readonly RoomEntries[] {
    const { state, topology } = catalogue;
    const [sources, began] = [[state.site, topology, state.values.size], performance.now()];
    if (began < this.freshUntil && sources.every((each, index) => each === this.madeFrom[index])) return this.rooms;
    this.rooms = sortedIntoRooms(catalogue);
    this.madeFrom = sources;
    // A device may rename what it has announced, which only sorting anew shows.
    this.freshUntil =
      began + Math.min(Math.max(FRESH_MS, (performance.now() - began) * REST_PER_SORT), LONGEST_FRESH_MS);
    return this.rooms;
  }
}
