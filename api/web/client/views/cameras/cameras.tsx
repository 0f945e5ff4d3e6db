import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { CameraCommand } from '../../../../../machines/cameras/subjects.js';
import { messageOf } from '../../../../../machines/common/text.js';
import { send } from '../../lib/api.js';
import { sentence } from '../../lib/format.js';
import { useFetch, useTick } from '../../lib/hooks.js';
import { pause } from '../../lib/pause.js';
import { useRole } from '../../lib/site.js';
import { Button, IconButton, Segments } from '../../parts/inputs.js';
import { Badge, Card, Empty, Heading, Pending } from '../../parts/layout.js';
import { act } from '../../parts/toast.js';
import { Recordings } from './recordings.js';
import './cameras.css';

const RETRY_MS = 2000;
const SOURCES = [
  ['live', 'Live'],
  ['recorded', 'Recorded'],
] as const;

const BUTTONS = [
  ['moveleft', 'left', 'Pan left'],
  ['moveright', 'right', 'Pan right'],
  ['moveup', 'up', 'Tilt up'],
  ['movedown', 'down', 'Tilt down'],
  ['movestop', 'stop', 'Stop'],
  ['zoomtele', 'plus', 'Zoom in'],
  ['zoomwide', 'minus', 'Zoom out'],
  ['focusnear', undefined, 'Focus near'],
  ['focusfar', undefined, 'Focus far'],
] as const;

interface CameraState {
  readonly name: string;
  readonly framesPerSecond: number;
  readonly viewEnabled: boolean;
  readonly recording: number | null;
  readonly commands: readonly CameraCommand[];
}

/** Asks for one picture after another, and for none while the tab is hidden: viewing raises events. */
function LivePicture({ camera, path }: { camera: CameraState; path: string }): VNode {
  const [shown, setShown] = useState<{ url?: string; error?: string }>({});
  useEffect(() => () => void (shown.url && URL.revokeObjectURL(shown.url)), [shown]);
  useEffect(() => {
    const leaving = new AbortController();
    void (async () => {
      while (!leaving.signal.aborted) {
        const paced = pause(1000 / camera.framesPerSecond);
        try {
          if (!document.hidden)
            setShown({
              url: URL.createObjectURL(await (await send(`${path}/live`, undefined, leaving.signal)).blob()),
            });
        } catch (error) {
          if (!leaving.signal.aborted) setShown({ error: messageOf(error) });
          await pause(RETRY_MS);
        }
        await paced;
      }
    })();
    return () => leaving.abort();
  }, [camera.framesPerSecond]);
  if (shown.url) return <img src={shown.url} alt={`The live picture of ${camera.name}`} />;
  return shown.error === undefined ? <Pending /> : <Empty icon="camera">{sentence(shown.error)}</Empty>;
}

function Camera({ camera }: { camera: CameraState }): VNode {
  const [source, setSource] = useState<'live' | 'recorded'>('live');
  const disabled = !useRole('operator');
  const path = `/api/cameras/${encodeURIComponent(camera.name)}`;
  const tools = (
    <>
      {camera.recording !== null && <Badge tone="bad">recording</Badge>}
      <Segments label="What to show" value={source} options={SOURCES} onChange={setSource} />
    </>
  );
  return (
    <Card title={camera.name} tools={tools}>
      {source === 'recorded' ? (
        <Recordings path={path} revision={camera.recording} />
      ) : (
        <>
          <div class="picture">
            {camera.viewEnabled ? (
              <LivePicture camera={camera} path={path} />
            ) : (
              <Empty icon="camera">A rule has disabled the live view.</Empty>
            )}
          </div>
          <div class="tools steering">
            {BUTTONS.filter(([command]) => camera.commands.includes(command)).map(([command, icon, label]) => {
              const onClick = (): void => void act(`${path}/commands`, { command });
              return icon ? (
                <IconButton key={command} {...{ icon, label, disabled, onClick }} />
              ) : (
                <Button label={label} key={command} {...{ disabled, onClick }} />
              );
            })}
          </div>
        </>
      )}
    </Card>
  );
}

export default function Cameras(): VNode {
  const { data, error } = useFetch<{ cameras: CameraState[] }>('/api/cameras', useTick(RETRY_MS));
  return (
    <>
      <Heading title="Cameras" />
      {!data && <Pending error={error} />}
      <div class="cameras">
        {data?.cameras.map((camera) => (
          <Camera key={camera.name} camera={camera} />
        ))}
      </div>
    </>
  );
}
