// What needs a person, besides the open alarms. Turning a built-in alarm off or shelving it hides nothing here.
import type { StateView } from '../../actors/state-view.js';
import type { AlarmContext } from '../../machines/alarms/alarm-machine.js';
import { builtInAlarmOf, CONTROLLER_ALARM_POINTS } from '../../machines/alarms/built-in.js';
import { SECOND_MS } from '../../machines/common/durations.js';
import { isError } from '../../machines/common/findings.js';
import { splitPoint } from '../../machines/datapoints.js';
import { pointSubject } from '../../machines/rules/subjects.js';
import { declared } from '../../machines/site/fields.js';
import type { Controller } from '../controller/controller.js';
import { catalogueOf } from '../controller/point-catalogue.js';
import type { Concern } from '../web/protocol.js';

const MOST_NAMED = 4;
/** Finding them looks at the whole site, so it is not done for each input. */
const FRESH_MS = SECOND_MS;

/** With the name of the built-in alarm that tells of the same. */
type Found = Concern & { readonly alarm?: string };

const plural = (count: number, one: string, many: string): string =>
  count === 1 ? `1 ${one}` : `${count.toLocaleString('en-GB')} ${many}`;

function firstFew<Item>(items: readonly Item[], nameOf: (item: Item) => string): string {
  const rest = items.length - MOST_NAMED;
  return items.slice(0, MOST_NAMED).map(nameOf).join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}

function* ofController({ site, values }: StateView): Iterable<Found> {
  for (const subject of CONTROLLER_ALARM_POINTS.map(pointSubject)) {
    const [alarm, value = ''] = [builtInAlarmOf(subject, site), values.get(subject)];
    const text = value === alarm?.faultValue ? alarm.text : declared(alarm?.otherFaults ?? {}, value);
    if (alarm && text)
      yield { kind: 'controller', tone: alarm.isCritical ? 'bad' : 'warn', text, detail: null, alarm: alarm.name };
  }
}

function* ofServers(state: StateView): Iterable<Found> {
  for (const name of Object.keys(state.site.config.ioServers)) {
    const { state: link, reason: detail } = state.server(name);
    const [text, actor] = [`The server ${name} is offline`, `connection ${name}`];
    if (link !== 'online') yield { kind: 'server', tone: 'bad', text, detail, actor, alarm: `offline.${name}` };
  }
}

function* ofLeaks(state: StateView): Iterable<Found> {
  for (const { id, kind, name, snapshot } of state.actors('leak', 'drip')) {
    const about = { kind: 'leak', detail: null, actor: id, alarm: `${kind}.${name.toLowerCase()}` } as const;
    if (snapshot.value === 'leaking') yield { ...about, tone: 'bad', text: `The detector ${name} has found a leak` };
    if (snapshot.value === 'suspect') yield { ...about, tone: 'warn', text: `The detector ${name} suspects a leak` };
    if (snapshot.value === 'dripping') yield { ...about, tone: 'warn', text: `The detector ${name} has found a drip` };
  }
}

function* ofFiles({ site: { findings } }: Controller): Iterable<Found> {
  // A finding's message can quote a rule, which is not for everyone.
  const errors = findings.filter(isError);
  if (errors.length === 0) return;
  const text = `${plural(errors.length, 'error', 'errors')} in the rules or settings`;
  yield {
    kind: 'rules',
    tone: 'warn',
    text,
    detail: firstFew(errors, ({ file, line }) => (line > 0 ? `${file}:${line}` : file)),
  };
}

/** Those of a server that is offline would only repeat that. */
function* ofSensors(controller: Controller, state: StateView): Iterable<Found> {
  const stale = [...state.stalePoints()].filter((point) => state.server(splitPoint(point).server).state === 'online');
  if (stale.length === 0) return;
  const catalogue = catalogueOf(controller);
  const detail = firstFew(stale, (point) => {
    const { label, room } = catalogue.info(point);
    return label && room ? `${label} (${room})` : label || point;
  });
  yield {
    kind: 'stale',
    tone: 'warn',
    text: `${plural(stale.length, 'sensor has', 'sensors have')} no fresh reading`,
    detail,
  };
}

/** Shelving silences an alarm, and mends nothing. */
function* ofShelved(state: StateView, found: readonly Found[]): Iterable<Found> {
  const listed = new Set(found.map(({ alarm }) => alarm));
  for (const { name, snapshot } of state.actors('alarm')) {
    if (snapshot.value !== 'shelved' || listed.has(name)) continue;
    const { text, causes } = snapshot.context as AlarmContext;
    const detail = `The alarm ${name} is shelved, and its cause is still there`;
    if (causes.length > 0) yield { kind: 'shelved', tone: 'warn', text: text || name, detail };
  }
}

function findConcerns(controller: Controller, state: StateView): Concern[] {
  const alarms = state.alarms();
  const told = new Set(alarms.flatMap((alarm) => (alarm.state === 'shelved' ? [] : alarm.name)));
  const kinds = [
    ofController(state),
    ofLeaks(state),
    ofServers(state),
    ofFiles(controller),
    ofSensors(controller, state),
  ];
  const found = kinds.flatMap((each) => [...each]);
  return [...found, ...(told.size < alarms.length ? ofShelved(state, found) : [])]
    .flatMap(({ alarm = '', ...concern }) => (told.has(alarm) ? [] : concern))
    .sort((a, b) => Number(b.tone === 'bad') - Number(a.tone === 'bad'));
}

const known = new WeakMap<Controller, { readonly at: number; readonly key: string; readonly found: Concern[] }>();

/** The worst first. `alarmCounts` tells when an alarm has ended that stood in for one. */
export function concernsOf(controller: Controller, alarmCounts: object): readonly Concern[] {
  const state = controller.stateIfAny;
  if (!state) return [];
  const [at, key] = [performance.now(), JSON.stringify([state.site.source.id, alarmCounts])];
  let last = known.get(controller);
  if (last?.key !== key || at - last.at > FRESH_MS)
    known.set(controller, (last = { at, key, found: findConcerns(controller, state) }));
  return last.found;
}
