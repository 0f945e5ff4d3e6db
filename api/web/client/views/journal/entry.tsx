import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { describeInput } from '../../../../../actors/replay/describe.js';
import { asEvent, asNote, stepCause, stepKind, type Step } from '../../../../../actors/steps.js';
import type { RecordedEntry } from '../../../protocol.js';
import { capitalised, exactClock, figure } from '../../lib/format.js';
import { Button } from '../../parts/inputs.js';
import { Badge } from '../../parts/layout.js';
import type { WhyQuery } from './question.js';
import { questionOf, stepText } from './steps.js';

const STEPS_AT_FIRST = 8;
const DEEPEST_INDENT = 5;
const KINDS: Readonly<Record<ReturnType<typeof stepKind>, string>> = {
  event: 'event',
  state: 'state',
  stale: 'stale',
  rule: 'rule',
  command: 'send',
  show: 'show',
  held: 'held',
  again: 'again',
  arm: 'timer',
  wake: 'due',
  note: 'note',
};

function headline({ input }: RecordedEntry): string {
  if (input.type === 'report' || input.type === 'reports') {
    const reports = input.type === 'report' ? [input] : input.reports;
    return reports.every(({ echo }) => echo && !echo.differs) ? 'A device answered' : 'A device reported';
  }
  if (input.type === 'event' || input.type === 'signal') return 'An event came';
  if (input.type === 'actions') return `Actions: ${input.text}`;
  return capitalised(describeInput(input));
}

interface Props {
  readonly entry: RecordedEntry;
  readonly asked: WhyQuery | undefined;
  readonly onAsk: (question: WhyQuery) => void;
}

export function Entry({ entry, asked, onAsk }: Props): VNode {
  const { seq, at, input, steps } = entry;
  const [shown, setShown] = useState(STEPS_AT_FIRST);
  const depths: number[] = [];

  function line(step: Step, index: number): VNode {
    const depth = (depths[index] = Math.min(DEEPEST_INDENT, (depths[stepCause(step)] ?? -1) + 1));
    const tone = ({ error: 'bad', warn: 'warn' } as Record<string, string>)[asNote(step)?.level ?? ''];
    const [question, previous] = [questionOf(step, seq), asEvent(step)?.previous];
    return (
      <li key={index} class={`step ${stepKind(step)} ${tone ?? ''}`} style={{ '--depth': depth }}>
        <span class="kind">{KINDS[stepKind(step)]}</span>
        <span class="grow mono">
          {question ? (
            <Button
              label={stepText(step)}
              class="link"
              title="Why?"
              aria-pressed={asked?.seq === seq && asked.name === question.name && asked.rule === question.rule}
              onClick={() => onAsk(question)}
            />
          ) : (
            stepText(step)
          )}
          {typeof previous === 'string' && <span class="muted small"> changed from {previous}</span>}
        </span>
      </li>
    );
  }

  return (
    <li class="entry">
      <time class="muted small" title={`Input ${seq}`}>
        {exactClock(at)}
      </time>
      <div>
        <p class="muted">
          {headline(entry)}{' '}
          {'by' in input && input.by && input.type !== 'message' && <Badge tone="info">{input.by}</Badge>}
        </p>
        <ol>{steps.slice(0, shown).map(line)}</ol>
        {steps.length > shown && (
          <Button label={`${figure(steps.length - shown)} more`} class="link" onClick={() => setShown(shown * 8)} />
        )}
      </div>
    </li>
  );
}
