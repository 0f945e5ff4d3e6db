import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { messageOf } from '../../../../../machines/common/text.js';
import { EXPLORE_SECONDS, type ExploreReport } from '../../../protocol.js';
import { call } from '../../lib/api.js';
import { counted } from '../../lib/format.js';
import { Button, IconButton } from '../../parts/inputs.js';
import { Card, Fault, Notice } from '../../parts/layout.js';

const MOST_RULES_LISTED = 30;

function Lines({ title, lines }: { title: string; lines: readonly string[] }): VNode {
  return (
    <>
      <h3 class="explored-title">{title}</h3>
      <pre class="explored mono" tabIndex={0} role="group" aria-label={title}>
        {lines.join('\n')}
      </pre>
    </>
  );
}

function Outcome({ report: { finding, tried, unreached, caveats } }: { report: ExploreReport }): VNode {
  return (
    <>
      {finding ? (
        <>
          <Notice>
            {finding.rule} can be broken in {counted(finding.steps, 'step')}: <code>{finding.text}</code>
          </Notice>
          <Lines title="What happens" lines={finding.story} />
          <Lines title="Why" lines={finding.why} />
          <Lines title="The scenario" lines={[finding.scenario.trimEnd()]} />
        </>
      ) : (
        <p>No way to break a NEVER line was found in {counted(tried.runs, 'run')}. That is no proof.</p>
      )}
      {unreached.length > 0 && (
        <Lines
          title={`Never reached: ${counted(unreached.length, 'rule')}`}
          lines={unreached.slice(0, MOST_RULES_LISTED).map(({ rule, text }) => `${rule}  ${text}`)}
        />
      )}
      {caveats.map((caveat) => (
        <p key={caveat} class="muted">
          {caveat}
        </p>
      ))}
    </>
  );
}

/** Searches for as long as it is shown. Closing it ends the search. */
export function Exploration({ name, text, onClose }: { name: string; text: string; onClose: () => void }): VNode {
  const [people, setPeople] = useState(false);
  const [{ report, error }, setAnswer] = useState<{ report?: ExploreReport; error?: string }>({});
  const status = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const asking = new AbortController();
    setAnswer({});
    call<ExploreReport>('/api/console/rules/explore', { name, text, people }, asking.signal).then(
      (answer) => setAnswer({ report: answer }),
      (refusal) => asking.signal.aborted || setAnswer({ error: messageOf(refusal) }),
    );
    return () => asking.abort();
  }, [people]);
  useEffect(() => void status.current?.parentElement?.scrollIntoView({ block: 'nearest' }), [report]);
  return (
    <Card title="Can a NEVER line break?" tools={<IconButton icon="close" label="Close" onClick={onClose} />}>
      <div ref={status} role="status">
        {report && <Outcome report={report} />}
        {!report && !error && <p class="muted">Searching for up to {EXPLORE_SECONDS} s…</p>}
      </div>
      <Fault error={error} />
      {report && !report.finding && !people && (
        <Button label="Try people’s own writes too" onClick={() => setPeople(true)} />
      )}
    </Card>
  );
}
