import type { VNode } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import { asFlag, asNumber } from '../../../../../machines/console/attributes.js';
import type { Device, Sparklines } from '../../../protocol.js';
import { capitalised, dayName } from '../../lib/format.js';
import { href } from '../../lib/route.js';
import { useRole } from '../../lib/site.js';
import { Icon, type IconName } from '../../parts/icon.js';
import { IconButton, Slider, Toggle, useLevel } from '../../parts/inputs.js';
import { DoubtNote, PointHold, useWrite } from './notes.js';
import { Sparkline } from './sparkline.js';
import { StateChoice } from './state-choice.js';

const SHUTTER_STATES = new Map([
  ['up', 'Going up'],
  ['down', 'Going down'],
  ['stop', 'Stopped'],
  ['offup', 'Stopped after going up'],
  ['offdown', 'Stopped after going down'],
]);

const KIND_ICONS: Readonly<Record<Device['kind'], IconName>> = {
  sensor: 'gauge',
  light: 'bulb',
  dimmer: 'bulb',
  switch: 'plug',
  shutter: 'shutter',
  valve: 'valve',
  setpoint: 'dial',
};

const UNIT_ICONS: readonly (readonly [units: RegExp, icon: IconName])[] = [
  [/^([°º] ?[CF]|[℃℉])$/, 'thermometer'],
  [/^(m\/s|km\/h|mph|kn)$/, 'wind'],
  [/^k?(lx|lux)$/i, 'sun'],
  [/^[mkM]?(W|Wh|V|A|VA)$/, 'bolt'],
  [/^([lL]|m[³3])(\/(s|min|h))?$/, 'drop'],
];

const iconOf = ({ kind, unit }: Device): IconName =>
  (kind === 'sensor' && UNIT_ICONS.find(([units]) => units.test(unit ?? ''))?.[1]) || KIND_ICONS[kind];

function stateText({ control, kind, value, reading, states = {} }: Device, level: number): string {
  if (value !== null && reading !== null && Object.hasOwn(states, value)) return capitalised(reading);
  if (control === 'dimmer' && level > 0) return `${level}%`;
  if (reading === null) return 'Not reported yet';
  if (value === null || control === 'reading' || control === 'number') return reading;
  if (control === 'shutter') return SHUTTER_STATES.get(value) ?? reading;
  const [on, off] = kind === 'valve' ? ['Open', 'Closed'] : ['On', 'Off'];
  return level > 0 ? on : off;
}

function levelOf({ control, kind }: Device, value: string): number {
  if (control === 'dimmer') return Math.min(100, asNumber(value) ?? (asFlag(value) ? 100 : 0));
  return asFlag(value) && !(kind === 'valve' && /^(closed|shut)$/i.test(value)) ? 100 : 0;
}

/** Nothing is written while a number is being typed. */
function NumberForm({ device, write }: { device: Device; write: (value: string) => Promise<boolean> }): VNode {
  const [typed, setTyped] = useState('');
  const submit = (event: Event): void => {
    event.preventDefault();
    void write(typed).then((isTaken) => isTaken && setTyped(''));
  };
  return (
    <form class="device-buttons" onSubmit={submit}>
      {device.states ? (
        <StateChoice label={`New value of ${device.name}`} states={device.states} value={typed} onChange={setTyped} />
      ) : (
        <input
          type="number"
          step="any"
          required
          aria-label={`New value of ${device.name}`}
          placeholder={device.unit ?? ''}
          value={typed}
          onInput={({ currentTarget }) => setTyped(currentTarget.value)}
        />
      )}
      <button type="submit" disabled={device.states && typed === ''} aria-label={`Set ${device.name}`}>
        Set
      </button>
    </form>
  );
}

function Links({ point }: { point: string }): VNode {
  return (
    <div class="device-links">
      <a href={href('charts', '', { points: point })}>
        <Icon name="chart" /> Chart
      </a>
      <a href={href('journal', '', { name: point })}>
        <Icon name="journal" /> Logbook
      </a>
      <span class="muted mono">{point}</span>
    </div>
  );
}

interface TileProps {
  readonly device: Device;
  readonly line: Sparklines[string] | undefined;
}

function TileBody({ device, line }: TileProps): VNode {
  const { point, name, unit, kind, control, doubt, hold } = device;
  const [isOpen, setOpen] = useState(false);
  // A device that never reports could otherwise be switched on, and never off.
  const [written, setWritten] = useState<string>();
  const [send, refusal] = useWrite(point, name);
  const write = async (given: string): Promise<boolean> => {
    const isTaken = await send(given);
    if (isTaken) setWritten(given);
    return isTaken;
  };
  const disabled = !useRole('operator') || !device.isWritable;
  const reported = levelOf(device, (device.reading === null ? written : device.value) ?? '');
  const [level, setLevel] = useLevel(reported, (wanted) => write(wanted === 0 ? 'off' : `${wanted}%`));
  const hasToggle = control === 'switch' || control === 'dimmer';
  const isOn = hasToggle && level > 0;
  const [on, off] = control === 'dimmer' ? ['on', 'off'] : ['1', '0'];
  const isFigure = (control === 'reading' || control === 'number') && device.value !== null && !doubt;
  return (
    <li class={`device is-${kind} ${isOn && !doubt ? 'lit' : ''}`}>
      <div class="device-head">
        <button type="button" class="device-name" aria-expanded={isOpen} onClick={() => setOpen(!isOpen)}>
          <span class="emblem" data-icon={iconOf(device)}>
            <Icon name={iconOf(device)} />
          </span>
          <span class="grow">
            <span>{name}</span> {/* Sensors stay quiet, or a screen reader would never stop. */}
            <span
              class={isFigure ? 'device-reading' : 'muted'}
              aria-live={control === 'reading' ? undefined : 'polite'}
            >
              {stateText(device, level)}
            </span>
          </span>
        </button>
        {line && !device.states && <Sparkline {...{ point, name, unit, line }} />}
        {hasToggle && (
          <Toggle label={name} isOn={isOn} disabled={disabled} onChange={(wanted) => void write(wanted ? on : off)} />
        )}
        {control === 'number' && !disabled && <NumberForm {...{ device, write }} />}
        {control === 'shutter' && (
          <div class="device-buttons">
            {(['up', 'stop', 'down'] as const).map((order) => (
              <IconButton
                key={order}
                icon={order}
                label={`${name}: ${order}`}
                disabled={disabled}
                onClick={() => void write(order)}
              />
            ))}
          </div>
        )}
      </div>
      {control === 'dimmer' && (
        <Slider label={`Level of ${name}`} value={level} spoken={`${level}%`} disabled={disabled} onInput={setLevel} />
      )}
      {doubt && <DoubtNote doubt={doubt} since={device.silentSince} />}
      {hold && <PointHold hold={hold} follows={device.holdFollows} />}
      {refusal}
      {isOpen && <Links point={point} />}
    </li>
  );
}

/** Each answer brings all the tiles, and only those that differ are drawn again. */
export function Tile({ device, line }: TileProps): VNode {
  const days = [device.hold?.until, device.silentSince].map((at) => at && dayName(at));
  return useMemo(() => <TileBody {...{ device, line }} />, [JSON.stringify(device), line, days.join()]);
}
