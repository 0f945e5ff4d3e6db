import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { ListedRule } from '../../../protocol.js';
import { capitalised } from '../../lib/format.js';
import { Icon } from '../../parts/icon.js';
import { IconButton } from '../../parts/inputs.js';
import { Badge } from '../../parts/layout.js';
import { useDrag } from './use-drag.js';
import { summaryOf, titleOf } from './words.js';

const COLOURS = ['--accent', '--info', '--violet', '--warn', '--good'];

export function byGroup(rules: readonly ListedRule[]): Map<string, ListedRule[]> {
  const groups = new Map<string, ListedRule[]>();
  for (const rule of rules) if (!groups.get(rule.draft.group)?.push(rule)) groups.set(rule.draft.group, [rule]);
  return groups;
}

/** By its place in its group. The list and the week show the same one. */
export const colourOf = ({ draft }: ListedRule, place: number): Record<string, string> => ({
  '--tone': `var(${draft.mode === 'off' || draft.enabled === false ? '--muted' : COLOURS[place % COLOURS.length]})`,
});

interface Props {
  /** Of one group. */
  readonly rules: readonly ListedRule[];
  readonly current: ListedRule | undefined;
  readonly onOpen: (rule: ListedRule) => void;
  readonly onMove: ((index: number, to: number) => void) | undefined;
}

export function RuleList({ rules, current, onOpen, onMove }: Props): VNode {
  const group = rules[0]?.draft.group;
  const seen = new Map<string, number>();
  const list = useRef<HTMLOListElement>(null);
  const pending = useRef<{ content: string; to: number }>(undefined);
  const [spoken, setSpoken] = useState('');
  const mayMove = onMove !== undefined && rules.length > 1;

  function move(from: number, to: number): void {
    const [rule, other] = [rules[from], rules[to]];
    if (!rule || !other) return;
    pending.current = { content: JSON.stringify(rule.draft), to };
    onMove?.(rule.index, other.index);
  }
  const drag = useDrag(move);

  useEffect(() => {
    const { content, to = -1 } = pending.current ?? {};
    const rule = rules[to];
    if (!rule || JSON.stringify(rule.draft) !== content) return;
    pending.current = undefined;
    setSpoken(`${titleOf(rule.draft)} is now rule ${to + 1} of ${rules.length}`);
    // A row that moves loses the focus, as does an arrow that has reached the end.
    if (document.activeElement === document.body || document.activeElement?.matches(':disabled'))
      list.current?.children[to]?.querySelector<HTMLElement>('.grip')?.focus();
  }, [rules]);

  return (
    <div class="rule-group">
      <h3>
        {group} {rules.length > 1 && <span class="muted small">the first valid rule decides</span>}
      </h3>
      <ol ref={list} aria-label={group}>
        {rules.map((rule, place) => {
          const { draft, warning } = rule;
          // Keyed by content, so that the keyboard's focus follows a rule that moves.
          const content = JSON.stringify(draft);
          seen.set(content, (seen.get(content) ?? 0) + 1);
          const mover = (icon: 'up' | 'down', to: number): VNode => (
            <IconButton
              icon={icon}
              label={`Move ${titleOf(draft)} ${icon}`}
              disabled={!rules[to]}
              onClick={() => move(place, to)}
            />
          );
          return (
            <li key={`${content}${seen.get(content)}`} {...drag.row(place)}>
              {mayMove && (
                <button
                  type="button"
                  class="square grip"
                  aria-label={`Reorder ${titleOf(draft)}`}
                  title="Drag, or use the up and down keys"
                  {...drag.grip(place)}
                  onKeyDown={(event) => {
                    const to = { ArrowUp: place - 1, ArrowDown: place + 1, Home: 0, End: rules.length - 1 }[event.key];
                    if (to === undefined) return;
                    event.preventDefault();
                    if (to !== place) move(place, to);
                  }}
                >
                  <Icon name="grip" />
                </button>
              )}
              <button type="button" class="choice" aria-current={rule === current} onClick={() => onOpen(rule)}>
                <span class="rank" style={colourOf(rule, place)}>
                  {place + 1}
                </span>
                <span class="grow">
                  <strong>{titleOf(draft)}</strong> {draft.mode === 'off' && <Badge>keeps off</Badge>}{' '}
                  {draft.enabled === false && <Badge>disabled</Badge>}
                  <span class="muted small line">{summaryOf(draft)}</span>
                  {warning && <span class="small line caution">{capitalised(warning)}</span>}
                </span>
              </button>
              {mayMove && [mover('up', place - 1), mover('down', place + 1)]}
            </li>
          );
        })}
      </ol>
      <p class="moved" role="status">
        {spoken}
      </p>
    </div>
  );
}
