import type { VNode } from 'preact';
import type { Coming, Overview as Facts } from '../../../protocol.js';
import { calendarText, clock, counted, dayName, duration, figure, localMs, shortMoment } from '../../lib/format.js';
import { healthOf } from '../../lib/health.js';
import { useNow } from '../../lib/hooks.js';
import { useTopic } from '../../lib/live.js';
import { href } from '../../lib/route.js';
import { useSite } from '../../lib/site.js';
import { Icon, type IconName } from '../../parts/icon.js';
import { Badge, Card, Empty, Heading, Pending, StateBadge, type Tone } from '../../parts/layout.js';
import { Attention } from './attention.js';
import { Sun } from './sun.js';
import './overview.css';

const COMING_ICONS = { schedule: 'calendar', timer: 'clock', wait: 'clock', sun: 'sun' } as const;

function Tile(props: { icon: IconName; title: string; value: string; note: string; tone: Tone }): VNode {
  return (
    <section class={`card tile ${props.tone}`} aria-label={props.title}>
      <h2>{props.title}</h2>
      <span class="emblem">
        <Icon name={props.icon} />
      </span>
      <strong>{props.value}</strong>
      <p class="muted small">{props.note}</p>
    </section>
  );
}

function Health({ facts, now }: { facts: Facts; now: number }): VNode {
  const site = useSite();
  const { tone, text } = healthOf(site);
  const { errors, warnings } = facts;
  const notes = [
    `Up ${duration(now - facts.startedAt)}`,
    counted(facts.rules, 'rule'),
    errors > 0 ? counted(errors, 'error') : warnings > 0 && counted(warnings, 'warning'),
  ];
  const note = notes.filter(Boolean).join(' · ');
  return <Tile icon={tone === 'good' ? 'check' : 'alert'} title="Health" tone={tone} value={text} note={note} />;
}

function Tiles({ facts, now }: { facts: Facts; now: number }): VNode {
  const { servers, leaks } = facts;
  const down = servers.filter((server) => server.state !== 'online');
  const [leaking = [], suspect = []] = ['leaking', 'suspect'].map((wanted) =>
    leaks.filter((leak) => leak.state === wanted),
  );
  const worrying = leaking.length > 0 ? leaking : suspect;
  const names = (items: readonly { name: string }[]): string =>
    items
      .slice(0, 4)
      .map(({ name }) => name)
      .join(', ');
  const watts = parseFloat(facts.watts ?? '');
  return (
    <div class="tiles">
      <Health facts={facts} now={now} />
      {servers.length > 0 && (
        <Tile
          icon="plug"
          title="Servers"
          tone={down.length > 0 ? 'bad' : 'plain'}
          value={`${servers.length - down.length} of ${servers.length}`}
          note={down.length > 0 ? `Offline: ${names(down)}` : 'All online'}
        />
      )}
      {leaks.length > 0 && (
        <Tile
          icon="drop"
          title="Leaks"
          tone={leaking.length > 0 ? 'bad' : suspect.length > 0 ? 'warn' : 'plain'}
          value={leaking.length > 0 ? 'Leaking' : suspect.length > 0 ? 'Suspect' : 'None'}
          note={worrying.length > 0 ? names(worrying) : `Watching ${names(leaks)}`}
        />
      )}
      {!Number.isNaN(watts) && (
        <Tile
          icon="bolt"
          title="Power"
          tone="plain"
          value={Math.abs(watts) >= 1000 ? `${figure(watts / 1000)} kW` : `${figure(watts)} W`}
          note="The present load"
        />
      )}
    </div>
  );
}

function repeatsText({ kind, what, repeats }: Coming): string {
  if (!repeats) return '';
  const { count, lastAt } = repeats;
  if (kind !== 'schedule') return `; ${figure(count)} more like it until ${shortMoment(lastAt)}`;
  if (what === 'TRIGGER') return `, and ${counted(count, 'more time')} until ${clock(lastAt)}`;
  return `, and changes ${count === 1 ? 'again at' : `${figure(count)} more times until`} ${clock(lastAt)}`;
}

function ComingRow({ item, now }: { item: Coming; now: number }): VNode {
  const { at, kind, name, what } = item;
  const words = {
    schedule: what === 'TRIGGER' ? 'Triggers' : `Turns ${what.toLowerCase()}`,
    timer: `Timer, set by ${what}`,
    wait: `Ends, in ${what}`,
    sun: `Raises ${what}`,
  };
  return (
    <li>
      <span class="emblem">
        <Icon name={kind === 'sun' && what === 'NIGHT' ? 'moon' : COMING_ICONS[kind]} />
      </span>
      <div class="grow">
        {kind === 'sun' ? (
          <strong>{name}</strong>
        ) : (
          <a href={kind === 'schedule' ? href('scheduler', name) : href('machines', `${kind} ${name}`)}>
            {kind === 'wait' ? 'A wait' : name}
          </a>
        )}
        <p class="muted small">{words[kind] + repeatsText(item)}</p>
      </div>
      <div class="when">
        <time>
          {dayName(at) === 'Today' ? '' : `${dayName(at)}, `}
          {clock(at)}
        </time>
        <p class="muted small">in {duration(at - now)}</p>
      </div>
    </li>
  );
}

function Connections({ servers }: Pick<Facts, 'servers'>): VNode {
  return (
    <Card title="Connections">
      <ul class="rows">
        {servers.map(({ name, type, state, reason, queued }) => (
          <li key={name}>
            <div class="grow">
              <a href={href('machines', `connection ${name}`)}>{name}</a> <span class="muted small">{type}</span>
              {reason && <p class="muted small">{reason}</p>}
            </div>
            {queued > 0 && state !== 'online' && <Badge tone="warn">{figure(queued)} queued</Badge>}
            <StateBadge state={state} />
          </li>
        ))}
      </ul>
    </Card>
  );
}

export default function Overview(): VNode {
  const { data: facts, error } = useTopic('overview', null);
  const now = useNow();
  return (
    <>
      <Heading title="Overview">
        <time class="muted">
          {calendarText(localMs(now), { weekday: 'long', day: 'numeric', month: 'long' })} · {clock(now)}
        </time>
      </Heading>
      <Attention />
      {facts ? (
        <>
          <Tiles facts={facts} now={now} />
          <div class="columns">
            <Card title="What happens next">
              <ol class="rows">
                {facts.coming.map((item) => (
                  <ComingRow key={`${item.kind} ${item.name} ${item.at}`} item={item} now={now} />
                ))}
              </ol>
              {facts.coming.length === 0 && <Empty icon="clock">No timer or schedule is due in the next week.</Empty>}
            </Card>
            <div class="stack">
              {facts.sun && <Sun sun={facts.sun} />}
              {facts.servers.length > 0 && <Connections servers={facts.servers} />}
              {facts.groups.length > 0 && (
                <Card title="Schedule groups">
                  <div class="tools">
                    {facts.groups.map(({ name, isOn }) => (
                      <a key={name} class="group-chip" href={href('scheduler', name)}>
                        {name} <StateBadge state={isOn ? 'on' : 'off'} />
                      </a>
                    ))}
                  </div>
                </Card>
              )}
            </div>
          </div>
        </>
      ) : (
        <Pending error={error} />
      )}
    </>
  );
}
