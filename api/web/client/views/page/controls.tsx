import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { asBlink, asColor, asFlag, asNumber, asPosition } from '../../../../../machines/console/attributes.js';
import { isFailureWord } from '../../../../../machines/datapoints.js';
import type { Control, ControlView } from '../../../protocol.js';
import { call } from '../../lib/api.js';
import { useRole } from '../../lib/site.js';
import { HoldNote } from '../../parts/hold-note.js';
import { Button, Slider, Toggle, useLevel } from '../../parts/inputs.js';
import { Badge } from '../../parts/layout.js';
import { lazy } from '../../parts/lazy.js';
import { act, showError } from '../../parts/toast.js';

const Scheduler = lazy(() => import('../scheduler/scheduler.js'));
const Chart = lazy(() => import('../charts/loggers/chart.js'));

/** These follow the theme. */
const NAMED_COLOURS = new Map([
  ['default', undefined],
  ['primary', 'var(--accent)'],
  ['success', 'var(--good)'],
  ['warning', 'var(--warn)'],
  ['error', 'var(--bad)'],
]);

export const pagePath = (page: string): string => `/api/console/pages/${encodeURIComponent(page)}`;

interface Props<Type = Control['type']> {
  readonly page: string;
  readonly view: ControlView;
  readonly control: Control & { readonly type: Type };
  readonly disabled: boolean;
}

function styleOf({
  attributes: { color = '', opacity = '', rotation = '', pos = '' },
}: ControlView): Record<string, string | undefined> {
  const [colour, degrees, place] = [asColor(color) ?? 'default', asNumber(rotation), asPosition(pos)];
  return {
    '--fill': NAMED_COLOURS.has(colour) ? NAMED_COLOURS.get(colour) : colour,
    opacity: asNumber(opacity)?.toString(),
    rotate: degrees === undefined ? undefined : `${degrees}deg`,
    ...(place && { position: 'absolute', left: `${place.x}px`, top: `${place.y}px` }),
  };
}

/** A control that raises USER has no datapoint to follow, so it shows what it was last given, here or by UISET. */
function useValue({
  page,
  view,
  control,
}: Props<'switch' | 'slider'>): [string | undefined, (value: boolean | number) => Promise<unknown>] {
  const { value } = view.attributes;
  const [own, setOwn] = useState<string>();
  useEffect(() => setOwn(undefined), [value]);
  const write = (given: boolean | number): Promise<unknown> =>
    call(`${pagePath(page)}/${view.key}`, { value: given }).then(
      () => control.point ?? setOwn(String(given)),
      showError,
    );
  // A failed reading is neither on nor a level.
  return [own ?? (value !== undefined && isFailureWord(value) ? undefined : value), write];
}

/** A failed reading takes no unit, and neither does a value that has it already, such as `40%`. */
function unitAfter(value: string, unit: string | undefined): string {
  if (!unit || isFailureWord(value) || value.trimEnd().endsWith(unit)) return '';
  return unit === '%' ? unit : ` ${unit}`;
}

function Caption({ view, text }: { view: ControlView; text: string | undefined }): VNode {
  return (
    <span class="grow">
      {text} {view.isStale && <Badge tone="warn">stale</Badge>}
    </span>
  );
}

function SwitchControl(props: Props<'switch'>): VNode {
  const { view, control, disabled } = props;
  const [value = '', write] = useValue(props);
  const label = control.label ?? control.point ?? control.name ?? '';
  return (
    <div class="line">
      <Caption view={view} text={label} />
      <Toggle label={label} isOn={asFlag(value)} disabled={disabled} onChange={(isOn) => void write(isOn)} />
    </div>
  );
}

function SliderControl(props: Props<'slider'>): VNode {
  const { view, control, disabled } = props;
  const { min, max, step, unit = view.unit ?? '' } = control;
  const [value, write] = useValue(props);
  const [level, setLevel] = useLevel(asNumber(value ?? '') ?? (asFlag(value ?? '') ? max : min), write);
  const label = control.label ?? control.point ?? control.name ?? '';
  const number = view.decimals === undefined ? String(level) : level.toFixed(view.decimals);
  const shown = value === undefined && level === min ? undefined : number + unitAfter(number, unit);
  return (
    <>
      <div class="line">
        <Caption view={view} text={label} />
        <output class="muted">{shown ?? '–'}</output>
      </div>
      <Slider {...{ label, min, max, step, disabled }} value={level} spoken={shown} onInput={setLevel} />
    </>
  );
}

function Body({ page, view, control, disabled, isEnabled }: Props & { isEnabled: boolean }): VNode {
  const { key, attributes, children } = view;
  const { value } = attributes;
  const path = `${pagePath(page)}/${key}`;
  switch (control.type) {
    case 'text':
      return (
        <div class="line">
          {(control.label !== undefined || view.isStale) && <Caption view={view} text={control.label} />}
          <output class={control.label === undefined ? '' : 'reading'}>
            {value ?? '–'}
            {value !== undefined && <span class="muted">{unitAfter(value, control.unit ?? view.unit)}</span>}
          </output>
        </div>
      );
    case 'button':
      return (
        <Button label={value ?? control.label ?? control.name} disabled={disabled} onClick={() => void act(path)} />
      );
    case 'switch':
      return <SwitchControl {...{ page, view, control, disabled }} />;
    case 'slider':
      return <SliderControl {...{ page, view, control, disabled }} />;
    case 'scheduler':
      return <Scheduler panel={{ page, control: key }} title={control.label} revision={attributes.groups} />;
    case 'chart':
      return <Chart title={control.label ?? control.logger} path={path} first={control.by} />;
    case 'container':
      return (
        <>
          {(value ?? control.label) !== undefined && <h2>{value ?? control.label}</h2>}
          <div class={`holds ${control.layout}`}>
            <Controls page={page} views={children} isEnabled={isEnabled} />
          </div>
        </>
      );
  }
}

export function Controls(props: { page: string; views: readonly ControlView[]; isEnabled: boolean }): VNode {
  const mayOperate = useRole('operator');
  return (
    <>
      {props.views.map((view) => {
        const { key, control, attributes, hold } = view;
        const isEnabled = props.isEnabled && asFlag(attributes.enabled ?? 'true');
        const disabled = !isEnabled || !mayOperate;
        const writesPoint = (control.type === 'switch' || control.type === 'slider') && control.point !== undefined;
        const release = (): unknown => act(`${pagePath(props.page)}/${key}/release`);
        return (
          <div
            key={key}
            class={`control is-${control.type}`}
            data-id={control.id}
            data-blink={asBlink(attributes.blink ?? '')}
            style={styleOf(view)}
            inert={!isEnabled && (control.type === 'scheduler' || control.type === 'chart')}
          >
            <Body page={props.page} {...{ view, control, isEnabled, disabled }} />
            {hold && <HoldNote hold={hold} onRelease={writesPoint && !disabled ? release : undefined} />}
          </div>
        );
      })}
    </>
  );
}
