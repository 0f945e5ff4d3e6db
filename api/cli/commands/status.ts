import { counted, oneLine, printableLines, quote } from '../../../machines/common/text.js';
import type { SiteState } from '../../types.js';
import { Client, type ClientOptions } from '../client.js';
import { EXIT } from '../conventions.js';
import type { TimeSpeller } from '../site-time.js';

const MOST_ROWS = 40;

function section(title: string, rows: readonly (readonly [string, string])[]): string[] {
  if (rows.length === 0) return [];
  const shown = rows.slice(0, MOST_ROWS);
  const width = Math.max(...shown.map(([name]) => name.length));
  const more = rows.length > shown.length ? [`  and ${rows.length - shown.length} more; --json lists all`] : [];
  return ['', title, ...shown.map(([name, text]) => oneLine(`  ${name.padEnd(width)}  ${text}`)), ...more];
}

/** A controller that still runs an earlier release reports no alarms or holds. */
type ReportedState = Omit<SiteState, 'alarms' | 'holds'> & Partial<SiteState> & { readonly status: string };

function filtered(state: ReportedState, filter: string): ReportedState {
  const fits = (name: string): boolean => name.toLowerCase().includes(filter.toLowerCase());
  const some = <Value>(all: Readonly<Record<string, Value>> = {}): Record<string, Value> =>
    Object.fromEntries(Object.entries(all).filter(([name]) => fits(name)));
  const { alarms, holds, servers, groups, variables, points, timers, stale } = state;
  return {
    ...state,
    ...{ alarms: some(alarms), holds: some(holds), servers: some(servers), groups: some(groups) },
    ...{ variables: some(variables), points: some(points), stale: stale.filter(fits) },
    timers: timers.filter(({ name, rule }) => fits(name) || fits(rule)),
  };
}

function describe(state: ReportedState, time: TimeSpeller): string[] {
  const stale = new Set(state.stale);
  const sorted = (values: Readonly<Record<string, string>>): [string, string][] =>
    Object.entries(values).sort(([a], [b]) => a.localeCompare(b, 'en', { numeric: true }));
  return [
    ...section(
      'Alarms',
      Object.entries(state.alarms ?? {}).map(([name, alarm]) => [
        name,
        `${alarm.state}${alarm.critical ? ', critical' : ''}${alarm.text && `: ${alarm.text}`}`,
      ]),
    ),
    ...section(
      'Locks and overrides',
      Object.entries(state.holds ?? {}).map(([point, { kind, by, until }]) => [
        point,
        `${kind === 'lock' ? 'locked' : 'overridden'} by ${by}${until === null ? '' : ` until ${time(until)}`}`,
      ]),
    ),
    ...section(
      'Servers',
      Object.entries(state.servers).map(([name, { state: link, reason, queued }]) => [
        name,
        [link, reason, queued > 0 && `${queued} commands queued`].filter(Boolean).join('; '),
      ]),
    ),
    ...section(
      'Timers and waits',
      state.timers.map(({ name, due, repeatSeconds, rule }) => [
        name,
        `due ${time(due)}${repeatSeconds === null ? '' : `, every ${repeatSeconds} s`} (${rule})`,
      ]),
    ),
    ...section('Schedule groups', sorted(state.groups)),
    ...section('Variables', sorted(state.variables)),
    ...section(
      'Datapoints',
      sorted(state.points).map(([name, value]) => [name, stale.has(name) ? `${value} (stale)` : value]),
    ),
  ];
}

export async function showStatus(
  site: string,
  filter: string | undefined,
  options: ClientOptions & { json?: boolean; strict?: boolean },
): Promise<void> {
  const client = new Client(site, options);
  const whole = await client.call<ReportedState>('/api/state');
  const unknown = options.strict
    ? ['the controller did not list its problems; if it runs an earlier release, restart it']
    : [];
  const problems = (await client.siteReport())?.problems ?? unknown;
  if (whole.status === 'degraded' || (options.strict && problems.length > 0)) process.exitCode = EXIT.finding;
  if (problems.length > 0) {
    const more = problems.length > MOST_ROWS ? [`  and ${problems.length - MOST_ROWS} more`] : [];
    const lines = problems.slice(0, MOST_ROWS).map((problem) => oneLine(`  ${problem}`));
    console.error([`${counted(problems.length, 'problem')}:`, ...lines, ...more].join('\n'));
  }

  const state = filter === undefined ? whole : filtered(whole, filter);
  if (options.json) return console.log(printableLines(JSON.stringify(state, null, 2)));
  const lines = describe(state, await client.times());
  console.log([`${state.status} at ${client.url}, input ${state.seq}`, ...lines].join('\n'));
  if (filter !== undefined && lines.length === 0) console.error(oneLine(`no name contains ${quote(filter)}`));
}
