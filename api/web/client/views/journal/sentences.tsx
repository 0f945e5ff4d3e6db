import type { VNode } from 'preact';
import type { LogbookLine } from '../../../protocol.js';
import { clock, counted, dayName, moment, shortMoment } from '../../lib/format.js';
import { Icon, type IconName } from '../../parts/icon.js';
import { Button } from '../../parts/inputs.js';
import { Empty, Fault, Pending } from '../../parts/layout.js';
import type { Asking, WhyQuery } from './question.js';
import { useLogbook } from './use-logbook.js';

const ICONS: Readonly<Record<LogbookLine['topic'], IconName>> = {
  device: 'bolt',
  reading: 'gauge',
  alarm: 'bell',
  schedule: 'calendar',
  person: 'person',
  system: 'machine',
};

function Line({ line, asked, onAsk }: Asking & { line: LogbookLine; asked: WhyQuery | undefined }): VNode {
  const { at, topic, tone, text, reason, why } = line;
  const sentence = [text, reason !== undefined && <span class="muted">: {reason}</span>];
  return (
    <li class={`logbook-line ${tone ?? (topic === 'person' ? 'info' : 'plain')}`}>
      <time class="muted small" title={moment(at)}>
        {clock(at)}
      </time>
      <Icon name={ICONS[topic]} />
      {why ? (
        <button type="button" title="Why?" aria-pressed={asked === why} onClick={() => onAsk(why)}>
          {sentence}
        </button>
      ) : (
        <p>{sentence}</p>
      )}
    </li>
  );
}

interface Props extends Asking {
  readonly filter: Readonly<Record<string, string | undefined>>;
  readonly asked: WhyQuery | undefined;
  readonly onShowReadings: () => void;
}

export function Sentences({ filter, asked, onAsk, onShowReadings }: Props): VNode {
  // The list holds still while a "why" is being read.
  const { list, error, isBusy, showEarlier, restart } = useLogbook(filter, filter['to'] === undefined && !asked);
  if (!list)
    return (
      <div class="card entries">
        <Pending error={error} />
        {error !== undefined && <Button label="Try again" onClick={restart} />}
      </div>
    );
  const { lines, next, searchedTo, routine } = list;
  const isFiltered = (filter['search'] ?? filter['name']) !== undefined;
  const reach = searchedTo === null ? '' : shortMoment(searchedTo);
  let place = 0;
  return (
    <div class="card entries" aria-busy={isBusy}>
      <Fault error={error} />
      {list.isCut && <Button label="Back to the newest" class="link" onClick={restart} />}
      {lines.length === 0 && (
        <Empty icon="journal">{isFiltered ? 'No event matches.' : 'Nothing happened in this time.'}</Empty>
      )}
      <ol aria-label="Entries">
        {lines.flatMap((line, index) => {
          const [day, above] = [dayName(line.at), lines[index - 1]];
          place = above?.seq === line.seq ? place + 1 : 0;
          const row = <Line key={`${line.seq}.${place}`} line={line} asked={asked} onAsk={onAsk} />;
          if (above && dayName(above.at) === day) return row;
          return [
            <li key={`${day}${index && line.seq}`} class="day">
              <h2>{day}</h2>
            </li>,
            row,
          ];
        })}
      </ol>
      <footer class="more logbook-end">
        <span role="status">
          {next !== null
            ? `Searched back to ${reach}.`
            : `Searched back to the logbook's beginning${reach && `, ${reach}`}.`}
        </span>
        {routine > 0 && isFiltered && (
          <Button label={`Show ${counted(routine, 'routine reading')}`} onClick={onShowReadings} />
        )}
        {next !== null && <Button label="Show earlier" onClick={showEarlier} />}
      </footer>
    </div>
  );
}
