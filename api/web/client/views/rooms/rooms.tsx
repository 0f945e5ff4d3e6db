import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Room, Sparklines } from '../../../protocol.js';
import { capitalised } from '../../lib/format.js';
import { useTopic } from '../../lib/live.js';
import { href, route, type ViewProps } from '../../lib/route.js';
import { useStore } from '../../lib/store.js';
import { Button, Segments, Select, useSearch } from '../../parts/inputs.js';
import { EmptyCard, Heading, Pending } from '../../parts/layout.js';
import { useSparklines } from './sparkline.js';
import { Tile } from './tile.js';
import { Values } from './values.js';
import './rooms.css';

/** A room with more takes the whole width. */
const MOST_TILES_IN_COLUMN = 8;

function RoomCard({ room, isAlone, lines }: { room: Room; isAlone: boolean; lines: Sparklines }): VNode {
  const title = capitalised(room.name) || (isAlone ? 'Devices' : 'Other devices');
  return (
    <section
      class={`card room ${isAlone || room.devices.length > MOST_TILES_IN_COLUMN ? 'wide' : ''}`}
      aria-label={title}
    >
      <h2>{title}</h2>
      <ul>
        {room.devices.map((device) => (
          <Tile key={device.point} device={device} line={lines[device.point]} />
        ))}
      </ul>
    </section>
  );
}

function RoomChoice({ room }: { room: string }): VNode | null {
  const { data: names = [] } = useTopic('roomNames', null);
  const offered = room === '' || names.includes(room) ? names : [room, ...names];
  if (offered.length === 0) return null;
  return (
    <Select
      label="Room"
      value={room}
      options={[['', 'All rooms'], ...offered.map((name) => [name, capitalised(name)] as const)]}
      onChange={(name) => (location.hash = href('rooms', name))}
    />
  );
}

function Tiles({ room }: { room: string }): VNode {
  const { query, box, footer } = useSearch('Search devices');
  const [onlyUnusual, setOnlyUnusual] = useState(false);
  const { data, error } = useTopic('rooms', { ...query, room: room || undefined, onlyUnusual });
  const rows = data?.rooms.flatMap(({ devices }) => devices) ?? [];
  const lines = useSparklines(rows.flatMap(({ control, point }) => (control === 'reading' ? point : [])));
  // A thousand options cost more to compare than all the tiles.
  const roomChoice = useMemo(() => <RoomChoice room={room} />, [room]);
  const whyNone = (): string => {
    if (query.search) return 'No device has such a name or room.';
    if (onlyUnusual) return 'Nothing is stale, failed, locked or overridden.';
    if (room) return 'The site has no such room.';
    return 'What points in site.yaml, systemtopo.txt or a driver describes appears here, with no rules needed.';
  };
  return (
    <>
      <div class="tools room-tools">
        {box}
        {roomChoice}
        <Button label="Stale or held" aria-pressed={onlyUnusual} onClick={() => setOnlyUnusual(!onlyUnusual)} />
      </div>
      {!data && <Pending error={error} />}
      <div role="status">{data?.total === 0 && <EmptyCard icon="home">{whyNone()}</EmptyCard>}</div>
      <div class="rooms">
        {data?.rooms.map((each) => (
          <RoomCard key={each.name} room={each} isAlone={data.rooms.length === 1} lines={lines} />
        ))}
      </div>
      {data && footer({ rows, total: data.total })}
    </>
  );
}

export default function Rooms({ item }: ViewProps): VNode {
  const show = useStore(route).query.get('show') === 'table' ? 'table' : 'tiles';
  return (
    <>
      <Heading title="Rooms">
        <Segments
          label="Show as"
          value={show}
          options={[
            ['tiles', 'Tiles'],
            ['table', 'Table'],
          ]}
          onChange={(wanted) => (location.hash = href('rooms', item, wanted === 'table' ? { show: wanted } : {}))}
        />
      </Heading>
      {show === 'table' ? <Values /> : <Tiles room={item} />}
    </>
  );
}
