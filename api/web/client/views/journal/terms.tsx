import type { VNode } from 'preact';
import type { TermInWords } from '../../../protocol.js';
import { useRole } from '../../lib/site.js';
import { Button } from '../../parts/inputs.js';
import { Badge } from '../../parts/layout.js';
import type { Asking } from './question.js';

/** What a term read leads on to a "why" of its own. */
function Term({ term, hasText, onAsk }: Asking & { term: TermInWords; hasText: boolean }): VNode {
  return (
    <li class="small">
      {term.isValue ? (
        <Badge tone="info">from</Badge>
      ) : (
        <Badge tone={term.holds ? 'good' : 'plain'}>{term.holds ? 'true' : 'false'}</Badge>
      )}{' '}
      {hasText && <code>{term.text} </code>}
      {term.reads.map(({ subject, shown, since, isStale }, index) => (
        <>
          {index > 0 && ', '}
          {since ? (
            <Button label={shown} class="link" title="Why?" onClick={() => onAsk({ name: subject, seq: since.seq })} />
          ) : (
            <span class="muted">{shown}</span>
          )}
          {isStale && [' ', <Badge tone="warn">stale</Badge>]}
        </>
      ))}
    </li>
  );
}

/** A rule's text, for those who may read it, and what its terms saw. */
export function Terms(props: Asking & { text?: string | undefined; terms: readonly TermInWords[] | undefined }): VNode {
  const mayReadRules = useRole('administrator');
  return (
    <>
      {mayReadRules && props.text && <pre>{props.text}</pre>}
      <ul class="terms">
        {props.terms?.map((term) => (
          <Term term={term} hasText={mayReadRules} onAsk={props.onAsk} />
        ))}
      </ul>
    </>
  );
}
