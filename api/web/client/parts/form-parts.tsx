import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { Button } from './inputs.js';

export function Tick({
  label,
  isOn,
  onChange,
}: {
  label: string;
  isOn: boolean;
  onChange: (isOn: boolean) => void;
}): VNode {
  return (
    <label class="tick">
      <input type="checkbox" checked={isOn} onChange={(event) => onChange(event.currentTarget.checked)} /> {label}
    </label>
  );
}

/** Takes a second press. */
export function DeleteButton({ onDelete }: { onDelete: () => void }): VNode {
  const [isAsking, setAsking] = useState(false);
  return (
    <Button
      label={isAsking ? 'Really delete?' : 'Delete'}
      class="danger"
      onBlur={() => setAsking(false)}
      onClick={() => (isAsking ? onDelete() : setAsking(true))}
    />
  );
}
