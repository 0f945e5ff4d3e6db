import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import type { PlainRuleAnswer, PlainValueAnswer } from '../../../protocol.js';
import { withQuery } from '../../lib/api.js';
import { useFetch, usePaneFocus } from '../../lib/hooks.js';
import { IconButton } from '../../parts/inputs.js';
import { Card, Pending } from '../../parts/layout.js';
import type { Asking, WhyQuery } from './question.js';
import { WhyRule } from './why-rule.js';
import { WhyValue } from './why-value.js';
import './why.css';

export function Why({ question, onAsk }: Asking & { question: WhyQuery }): VNode {
  const at = typeof question.at === 'number' ? new Date(question.at).toISOString() : question.at;
  const path = withQuery('/api/console/logbook/why', { ...question, at });
  const fetched = useFetch<PlainValueAnswer | PlainRuleAnswer>(path);
  // The last answer must not pass for this question's.
  const { data, error }: typeof fetched = fetched.path === path ? fetched : {};
  const frame = usePaneFocus<HTMLDivElement>();
  // The button that asked the next question has gone with the last answer.
  useEffect(() => frame.current?.focus({ preventScroll: true }), [question]);
  return (
    <div ref={frame} class="why" tabIndex={-1} onKeyDown={(event) => event.key === 'Escape' && onAsk(undefined)}>
      <Card title="Why" tools={<IconButton icon="close" label="Close" onClick={() => onAsk(undefined)} />}>
        {!data && <Pending error={error} />}
        {data && ('chain' in data ? <WhyValue answer={data} onAsk={onAsk} /> : <WhyRule answer={data} onAsk={onAsk} />)}
      </Card>
    </div>
  );
}
