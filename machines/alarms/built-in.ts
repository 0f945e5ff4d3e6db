import { CONNECTION_POINT, LIGHTING_TYPES, splitPoint, SYSTEM_SERVER } from '../datapoints.js';
import { DRIP_PREFIX, LEAK_PREFIX } from '../leaks/addresses.js';
import { declared } from '../site/fields.js';
import type { SiteFacts } from '../site/site-facts.js';
import type { AlarmCause } from './addresses.js';

export interface BuiltInAlarm extends AlarmCause {
  /** The key of `alarms` in site.yaml that turns it off. */
  readonly setting: 'leaks' | 'lampFailures' | 'offlineServers' | 'storage' | 'clock' | 'siteFiles';
  /** What its subject reads while the cause is there. */
  readonly faultValue: string;
  /** Further values that are a cause, each with a text of its own. */
  readonly otherFaults?: Readonly<Record<string, string>>;
}

/** One test for every change of state, so it must be quick. */
const SOURCE = /^(?:LEAK|DRIP) |^IO .*\.(?:connection|storage|disk|site|clock|lf|lfail|cgf|gfail|busfail)$/;

const OF_CONTROLLER: Readonly<Record<string, Omit<BuiltInAlarm, 'name'>>> = {
  storage: {
    setting: 'storage',
    faultValue: 'degraded',
    isCritical: true,
    text: 'The controller cannot write to its storage',
    otherFaults: { restored: "The controller's database was damaged, and its latest data may be lost" },
  },
  disk: { setting: 'storage', faultValue: 'low', isCritical: false, text: "The controller's disk is nearly full" },
  site: {
    setting: 'siteFiles',
    faultValue: 'faulty',
    isCritical: false,
    text: 'site.yaml or schedules.yaml is faulty, and the last good version runs',
  },
  clock: { setting: 'clock', faultValue: 'wrong', isCritical: false, text: "The controller's clock is wrong" },
};

/** The controller's own datapoints that have an alarm. */
export const CONTROLLER_ALARM_POINTS = Object.keys(OF_CONTROLLER).map((point) => `${SYSTEM_SERVER}.${point}`);

/** The alarm that follows this subject with no rule written, if there is one. */
export function builtInAlarmOf(subject: string, { config, pointSettings }: SiteFacts): BuiltInAlarm | undefined {
  if (!SOURCE.test(subject)) return undefined;
  const name = subject.slice(subject.indexOf(' ') + 1);
  if (subject.startsWith(LEAK_PREFIX))
    return {
      name: `leak.${name.toLowerCase()}`,
      setting: 'leaks',
      faultValue: 'ON',
      isCritical: true,
      text: `The leak detector ${name} has found a leak`,
    };
  if (subject.startsWith(DRIP_PREFIX))
    return {
      name: `drip.${name}`,
      setting: 'leaks',
      faultValue: 'ON',
      isCritical: false,
      text: `The meter of ${name} never rests: something may be dripping`,
    };
  const { server, point } = splitPoint(name);
  const own = server === SYSTEM_SERVER ? declared(OF_CONTROLLER, point) : undefined;
  if (own) return { ...own, name };
  if (point === CONNECTION_POINT)
    return {
      name: `offline.${server}`,
      setting: 'offlineServers',
      faultValue: 'offline',
      isCritical: false,
      text: `The server ${server} is offline`,
    };

  if (/^\d\.busfail$/.test(point) && declared(config.ioServers, server)?.type === 'dali') {
    const text = `DALI line ${parseInt(point)} of ${server} has no power, or cannot be used`;
    return {
      name: `bus.${server}.${parseInt(point)}`,
      setting: 'lampFailures',
      faultValue: '1',
      isCritical: false,
      text,
    };
  }

  const [, light, fault] = /^(.*)\.(lf|lfail|cgf|gfail)$/.exec(name) ?? [];
  if (light === undefined || !LIGHTING_TYPES.includes(declared(config.ioServers, server)?.type ?? '')) return undefined;
  const part = fault?.startsWith('l') ? 'lamp' : 'gear';
  const text = `The ${part} of ${pointSettings.of(light).label ?? light} has failed`;
  return { name: `${part}.${light}`, setting: 'lampFailures', faultValue: '1', isCritical: false, text };
}
