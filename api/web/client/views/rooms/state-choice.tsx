import type { VNode } from 'preact';
import { Select } from '../../parts/inputs.js';

interface Props {
  readonly label: string;
  readonly states: Readonly<Record<string, string>>;
  readonly value: string;
  readonly onChange: (value: string) => void;
}

/** A datapoint's states by their words. A value that has none is listed as it is. */
export function StateChoice({ states, ...choice }: Props): VNode {
  const other = Object.hasOwn(states, choice.value) ? [] : [[choice.value, choice.value || 'Choose…'] as const];
  return <Select {...choice} options={[...other, ...Object.entries(states)]} />;
}
