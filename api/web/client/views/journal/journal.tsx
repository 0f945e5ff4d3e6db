import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { DAY_MS } from '../../../../../machines/common/durations.js';
import { instantOf, isoDate } from '../../lib/format.js';
import { useThrottled } from '../../lib/hooks.js';
import { now } from '../../lib/live.js';
import { href, replaceRoute, route, type ViewProps } from '../../lib/route.js';
import { useStore } from '../../lib/store.js';
import { Button, IconButton, SearchBox, Segments } from '../../parts/inputs.js';
import { Heading } from '../../parts/layout.js';
import type { WhyQuery } from './question.js';
import { RawSteps } from './raw-steps.js';
import { RulePicker } from './rule-picker.js';
import { Sentences } from './sentences.js';
import { Why } from './why.js';
import './journal.css';

const DETAILS = [
  ['events', 'Events'],
  ['readings', 'With readings'],
  ['steps', 'Raw steps'],
] as const;

const dateOf = (local: number): string => new Date(local).toISOString().slice(0, 10);

export default function Logbook({ item }: ViewProps): VNode {
  const { query } = useStore(route);
  const given = (key: string): string | undefined => query.get(key) || undefined;
  const [name, typed] = [given('name') ?? (item || undefined), given('search')];
  const detail = DETAILS.find(([each]) => each === given('show'))?.[0] ?? (name === undefined ? 'events' : 'readings');
  const today = isoDate(now());
  const askedDay = /^\d{4}-\d\d-\d\d$/.exec(given('day') ?? '')?.[0] ?? today;
  const day = askedDay < today && Date.parse(askedDay) > 0 ? askedDay : undefined;
  const go = (change: Record<string, string | undefined>): void =>
    replaceRoute(href('journal', '', { name, search: typed, day, show: given('show'), ...change }));
  const goToDay = (date: string): void => go({ day: date < today ? date : undefined });
  const shifted = (days: number): string => dateOf(Date.parse(day ?? today) + days * DAY_MS);

  // Safari refuses an address that changes too often, so the field keeps its own text.
  const [text, setText] = useState(name ?? typed ?? '');
  const settled = useThrottled(text, 400);
  useEffect(() => {
    if (settled !== (name ?? typed ?? '')) go({ name: undefined, search: settled || undefined });
  }, [settled]);
  useEffect(() => {
    if (settled !== (name ?? typed ?? '')) setText(name ?? typed ?? '');
  }, [name, typed]);

  const [question, setQuestion] = useState<WhyQuery>();
  const [isPicking, setPicking] = useState(false);
  const ask = (next: WhyQuery | undefined): void => {
    setPicking(false);
    setQuestion(next);
  };
  const search = name === undefined ? typed?.trim() || undefined : undefined;
  const to = day && new Date(instantOf(Date.parse(day) + DAY_MS) - 1).toISOString();
  const pane = isPicking ? (
    <RulePicker search={text} time={day ? `${day}T23:59` : ''} onAsk={ask} onClose={() => setPicking(false)} />
  ) : (
    question && <Why question={question} onAsk={ask} />
  );

  return (
    <>
      <Heading title="Logbook">
        <SearchBox
          label={detail === 'steps' ? 'A name, or events.txt:12' : 'Search by label or name'}
          value={text}
          onInput={setText}
        />
        <Button label="Why did a rule not fire?" aria-expanded={isPicking} onClick={() => setPicking(!isPicking)} />
      </Heading>
      <div class="tools logbook-tools">
        <Segments label="What to show" value={detail} options={DETAILS} onChange={(show) => go({ show })} />
        {detail !== 'steps' && (
          <div class="tools">
            <IconButton icon="left" label="The day before" onClick={() => goToDay(shifted(-1))} />
            <input
              type="date"
              aria-label="Go to a date"
              max={today}
              value={given('day') ?? today}
              onChange={(event) => event.currentTarget.value && goToDay(event.currentTarget.value)}
            />
            <IconButton icon="right" label="The day after" disabled={!day} onClick={() => goToDay(shifted(1))} />
            <Button label="Today" disabled={!day} onClick={() => goToDay(today)} />
          </div>
        )}
      </div>
      {detail === 'steps' ? (
        <RawSteps filter={name ?? search} pane={pane} asked={question} onAsk={ask} />
      ) : (
        <div class="journal">
          {pane && <div class="stack journal-side">{pane}</div>}
          <Sentences
            filter={{ name, search, to, routine: detail === 'readings' ? '1' : undefined }}
            asked={question}
            onAsk={ask}
            onShowReadings={() => go({ show: 'readings' })}
          />
        </div>
      )}
    </>
  );
}
