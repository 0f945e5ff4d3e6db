import type { ButtonHTMLAttributes, InputHTMLAttributes } from 'preact';
import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { Matches, Search } from '../../protocol.js';
import { figure } from '../lib/format.js';
import { pause } from '../lib/pause.js';
import { Icon, type IconName } from './icon.js';

/** How long a slider shows where it was put, while the device has yet to report. */
const HOLD_MS = 2000;
const BETWEEN_WRITES_MS = 200;
const ROWS_AT_FIRST = 100;
const MOST_ROWS = 1600;

interface Labelled {
  readonly label: string;
  readonly disabled?: boolean;
}

type ButtonProps = ButtonHTMLAttributes<HTMLButtonElement> & { label: string | undefined; icon?: IconName };

/** A button with a text. It never submits the form that it is in. */
export function Button({ label, icon, ...attributes }: ButtonProps): VNode {
  return (
    <button type="button" {...attributes}>
      {icon && [<Icon name={icon} />, ' ']}
      {label}
    </button>
  );
}

export function Field({ label, ...attributes }: InputHTMLAttributes<HTMLInputElement> & { label: string }): VNode {
  return (
    <label class="field">
      {label}
      <input {...attributes} />
    </label>
  );
}

export function IconButton({
  icon,
  label,
  disabled,
  onClick,
}: Labelled & { icon: IconName; onClick: () => void }): VNode {
  return (
    <button type="button" class="square" title={label} aria-label={label} disabled={disabled} onClick={onClick}>
      <Icon name={icon} />
    </button>
  );
}

export function Toggle({
  label,
  isOn,
  disabled,
  onChange,
}: Labelled & { isOn: boolean; onChange: (isOn: boolean) => void }): VNode {
  return (
    <button
      type="button"
      class="toggle"
      role="switch"
      aria-label={label}
      aria-checked={isOn}
      disabled={disabled}
      onClick={() => onChange(!isOn)}
    />
  );
}

interface Choices<Value> extends Labelled {
  readonly value: Value;
  readonly options: readonly (readonly [value: Value, text: string])[];
  readonly onChange: (value: Value) => void;
}

export function Segments<Value extends string>({ label, value, options, disabled, onChange }: Choices<Value>): VNode {
  return (
    <div class="segments" role="group" aria-label={label}>
      {options.map(([option, text]) => (
        <Button
          label={text}
          key={option}

          aria-pressed={option === value}
          disabled={disabled}
          onClick={() => onChange(option)}
        />
      ))}
    </div>
  );
}

export function Select<Value extends string>({ label, value, options, disabled, onChange }: Choices<Value>): VNode {
  return (
    <select
      aria-label={label}
      value={value}
      disabled={disabled}
      onChange={(event) => onChange(event.currentTarget.value as Value)}
    >
      {options.map(([option, text]) => (
        <option key={option} value={option}>
          {text}
        </option>
      ))}
    </select>
  );
}

/** The level to show, and how to set it. While it is dragged, only the latest level waits to be written. */
export function useLevel(
  reported: number,
  write: (level: number) => Promise<unknown>,
): [number, (level: number) => void] {
  const [held, setHeld] = useState<{ level: number }>();
  const writer = useRef<{ waiting?: number | undefined; isBusy?: boolean }>({}).current;
  useEffect(() => {
    if (held?.level === reported && !writer.isBusy) return setHeld(undefined);
    const timer = held && setTimeout(() => setHeld(undefined), HOLD_MS);
    return () => clearTimeout(timer);
  }, [held, reported]);
  const drain = async (): Promise<void> => {
    writer.isBusy = true;
    for (let level = writer.waiting; level !== undefined; level = writer.waiting) {
      writer.waiting = undefined;
      await Promise.allSettled([write(level), pause(BETWEEN_WRITES_MS)]);
    }
    writer.isBusy = false;
  };
  const set = (level: number): void => {
    setHeld({ level });
    writer.waiting = level;
    if (!writer.isBusy) void drain();
  };
  return [held?.level ?? reported, set];
}

interface Range extends Labelled {
  readonly value: number;
  readonly min?: number;
  readonly max?: number;
  readonly step?: number;
  readonly spoken?: string;
  readonly onInput: (value: number) => void;
}

export function Slider({ label, value, min = 0, max = 100, step = 1, spoken, disabled, onInput }: Range): VNode {
  return (
    <input
      type="range"
      aria-label={label}
      aria-valuetext={spoken}
      {...{ min, max, step, value, disabled }}
      style={{ '--filled': `${(100 * (value - min)) / (max - min || 1)}%` }}
      onInput={(event) => onInput(event.currentTarget.valueAsNumber)}
    />
  );
}

export function SearchBox({
  label,
  value,
  onInput,
}: {
  label: string;
  value: string;
  onInput: (text: string) => void;
}): VNode {
  return (
    <label class="search">
      <Icon name="search" />
      <input
        type="search"
        aria-label={label}
        placeholder={label}
        value={value}
        maxLength={200}
        autocapitalize="off"
        spellcheck={false}
        onInput={(event) => onInput(event.currentTarget.value)}
      />
    </label>
  );
}

/** A search of a long list, with the box that sets it and the footer that lengthens it. */
export function useSearch(label: string): {
  query: Search;
  box: VNode;
  footer: (found: Matches<unknown>) => VNode | null;
} {
  const [query, setQuery] = useState({ search: '', limit: ROWS_AT_FIRST });
  return {
    query,
    box: (
      <SearchBox label={label} value={query.search} onInput={(search) => setQuery({ search, limit: ROWS_AT_FIRST })} />
    ),
    footer: ({ rows, total }) =>
      rows.length === total ? null : (
        <footer class="more">
          {figure(rows.length)} of {figure(total)}
          {query.limit < MOST_ROWS ? (
            <Button label="Show more" onClick={() => setQuery({ ...query, limit: query.limit * 2 })} />
          ) : (
            '; search for the rest'
          )}
        </footer>
      ),
  };
}
