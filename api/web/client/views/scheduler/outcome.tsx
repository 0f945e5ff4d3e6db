import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { messageOf } from '../../../../../machines/common/text.js';
import type { ScheduleDraft } from '../../../../../machines/console/schedule-draft.js';
import type { ScheduleOutcome } from '../../../protocol.js';
import { call, withQuery } from '../../lib/api.js';
import { calendarText, capitalised, sentence } from '../../lib/format.js';
import { hasNoEnd, timeOfDay } from './words.js';

const ASK_AFTER_MS = 300;
const MOST_TIMES_NAMED = 6;

type Times = ScheduleOutcome['changes'][number]['after'];

function timesText(times: Times): string {
  const texts = times.map(([from, to]) => (to === null ? timeOfDay(from) : `${timeOfDay(from)} – ${timeOfDay(to)}`));
  const more = texts.length - MOST_TIMES_NAMED;
  if (texts[0] === '00:00 – 24:00') return 'on all day';
  if (texts.length === 0) return 'off all day';
  return `${times[0]?.[1] === null ? 'at' : 'on'} ${texts.slice(0, MOST_TIMES_NAMED).join(', ')}${more > 0 ? ` and ${more} more` : ''}`;
}

function Changes({ outcome, rule }: { outcome: ScheduleOutcome; rule: ScheduleDraft }): VNode {
  const { rank, count, warning, changes, until } = outcome;
  const day = (date: string, year?: 'numeric'): string =>
    calendarText(Date.parse(date), { weekday: 'short', day: 'numeric', month: 'short', year });
  const alike = new Map<string, { days: string[]; before: Times; after: Times }>();
  for (const [index, { date, before, after }] of changes.entries()) {
    const key = JSON.stringify([before, after]);
    alike.set(key, {
      days: [...(alike.get(key)?.days ?? []), day(date, index === 0 ? 'numeric' : undefined)],
      before,
      after,
    });
  }
  return (
    <>
      <p>
        This is rule {rank} of {count} in {rule.group}. {hasNoEnd(rule) && <strong>It has no end. </strong>}
        {changes.length === 0 ? `Nothing changes up to ${day(until, 'numeric')}.` : 'The first days that change:'}
      </p>
      {[...alike.values()].map(({ days, before, after }) => (
        <p key={days[0]}>
          <span class="small line">{days.join(' · ')}</span>
          <strong>{capitalised(timesText(after))}</strong> <span class="muted">instead of {timesText(before)}</span>
        </p>
      ))}
      {warning && <p class="caution">{sentence(warning)}</p>}
    </>
  );
}

interface Props {
  readonly panel: Readonly<Record<string, string | undefined>>;
  /** Of the schedules. */
  readonly version: string;
  /** Undefined for a new rule. */
  readonly index: number | undefined;
  readonly rule: ScheduleDraft;
}

/** What saving the form would do. */
export function Outcome({ panel, version, index, rule }: Props): VNode {
  const [answer, setAnswer] = useState<{ rule: ScheduleDraft; outcome?: ScheduleOutcome; error?: string }>();
  const queue = useRef(Promise.resolve());
  useEffect(() => {
    let isWanted = true;
    const edit = { action: index === undefined ? 'add' : 'change', index, rule };
    const ask = async (): Promise<void> => {
      if (!isWanted) return;
      try {
        setAnswer({ rule, outcome: await call(withQuery('/api/console/schedules/outcome', panel), { edit }) });
      } catch (error) {
        setAnswer({ rule, error: messageOf(error) });
      }
    };
    const timer = setTimeout(() => (queue.current = queue.current.then(ask)), ASK_AFTER_MS);
    return () => (clearTimeout(timer), void (isWanted = false));
  }, [rule, index, version]);
  return (
    <div class="once-saved" role="status" aria-label="Once saved" aria-busy={answer?.rule !== rule}>
      <h3>Once saved</h3>
      {answer?.outcome ? (
        <Changes outcome={answer.outcome} rule={answer.rule} />
      ) : (
        <p class="muted">{answer ? `Not complete yet: ${answer.error}.` : 'Working it out…'}</p>
      )}
    </div>
  );
}
