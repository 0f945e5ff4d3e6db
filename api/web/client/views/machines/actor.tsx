import type { VNode } from 'preact';
import { duration, moment } from '../../lib/format.js';
import { useNow } from '../../lib/hooks.js';
import { link } from '../../lib/live.js';
import { useSite } from '../../lib/site.js';
import { Badge, Card, Empty, Notice, Pending, StateBadge } from '../../parts/layout.js';
import { lazy } from '../../parts/lazy.js';
import { contextRows } from './context-words.js';
import { stateOf, useActor } from './inspect.js';
import { Transitions } from './transitions.js';

const Statechart = lazy(() => import('./statechart.js'));

function Deadline({ at }: { at: number | undefined }): VNode {
  const time = useNow();
  return (
    <span class="muted">{at === undefined ? 'No deadline' : `Due in ${duration(at - time)} · ${moment(at)}`}</span>
  );
}

export function Actor({ id }: { id: string }): VNode {
  const actor = useActor(id);
  const { definition, snapshot } = actor;
  // A WHILE rule's actor is named by a number, but people and the journal know it by its rule.
  const place = snapshot?.context['rule'];
  const rule = id.startsWith('while ') ? (typeof place === 'string' ? place : '') : undefined;
  const rows = contextRows(snapshot?.context ?? {}, useSite().clockOffsetMs);
  const tools = snapshot && (
    <>
      <Deadline at={snapshot.deadline} />
      {snapshot.status === 'stopped' && <Badge>ended</Badge>}
      <StateBadge state={stateOf(snapshot)} />
    </>
  );
  return (
    <>
      {actor.link === 'refused' && link.value.lostAt === undefined && (
        <Notice>The inspector takes no further client just now. Trying again…</Notice>
      )}
      <Card title={rule ? `while ${rule}` : id} tools={tools}>
        {definition !== undefined && snapshot ? (
          <Statechart definition={definition} state={stateOf(snapshot)} />
        ) : actor.link === 'opening' ? (
          <Pending />
        ) : (
          <Empty icon="machine">This actor does not exist just now. It will appear here as soon as it does.</Empty>
        )}
      </Card>
      <div class="columns">
        <Transitions id={id} heard={actor.events} />
        {rows.length > 0 && (
          <Card title="Context">
            <dl class="context">
              {rows.map(({ label, text, depth }, index) => (
                <div key={index} style={{ '--depth': depth }}>
                  <dt class="muted">{label}</dt>
                  <dd>{text}</dd>
                </div>
              ))}
            </dl>
          </Card>
        )}
      </div>
    </>
  );
}
