import type { VNode } from 'preact';
import { counted } from '../../lib/format.js';
import { useTopic } from '../../lib/live.js';
import { href, type ViewProps } from '../../lib/route.js';
import { useSite } from '../../lib/site.js';
import { Icon } from '../../parts/icon.js';
import { useSearch } from '../../parts/inputs.js';
import { Empty, Heading, Pending, StateBadge } from '../../parts/layout.js';
import { Actor } from './actor.js';
import { SUPERVISOR } from './inspect.js';
import './machines.css';

/** Where an actor's kind alone says too little. */
const KINDS = new Map([
  ['while', 'WHILE rule'],
  ['hold', 'locks and overrides'],
]);

/** A long place breaks before its EACH item, and not within a word. */
const breakable = (name: string): (string | VNode)[] => name.split(/(?=\[)/).flatMap((part) => [part, <wbr />]);

export default function Machines({ item }: ViewProps): VNode {
  const { query, box, footer } = useSearch('Name, kind or state');
  const { data, error } = useTopic('actors', query);
  const root = { id: SUPERVISOR, kind: 'the controller itself', name: SUPERVISOR, state: useSite().state };
  const chosen = item || SUPERVISOR;
  return (
    <>
      <Heading title="Machines">{data && <span class="muted">{counted(data.total, 'actor')}</span>}</Heading>
      <div class={`machines ${item ? 'chosen' : ''}`}>
        <div class="card actor-list">
          {box}
          <ul aria-label="Actors">
            {[...(query.search ? [] : [root]), ...(data?.rows ?? [])].map(({ id, kind, name, state }) => (
              <li key={id}>
                <a class="choice" href={href('machines', id)} aria-current={id === chosen}>
                  <div class="grow">
                    <strong>{name === 'site' ? kind : breakable(name)}</strong>
                    <p class="muted small">{name === 'site' ? 'of the site' : (KINDS.get(kind) ?? kind)}</p>
                  </div>
                  <StateBadge state={state} />
                </a>
              </li>
            ))}
          </ul>
          {!data && <Pending error={error} />}
          {data?.total === 0 && query.search && (
            <Empty>No actor matches. A timer is one only while it is pending.</Empty>
          )}
          {data && footer(data)}
        </div>
        <div class="stack actor">
          <a class="back" href={href('machines')}>
            <Icon name="left" /> All machines
          </a>
          <Actor key={chosen} id={chosen} />
        </div>
      </div>
    </>
  );
}
