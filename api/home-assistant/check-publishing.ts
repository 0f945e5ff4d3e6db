import { parseAddress } from '../../drivers/mqtt/address.js';
import { plainFilters, type MqttSettings } from '../../drivers/mqtt/settings.js';
import { warning, type Diagnostic, type Finding } from '../../machines/common/findings.js';
import { didYouMean, quote } from '../../machines/common/text.js';
import { fitsWildcards } from '../../machines/common/wildcards.js';
import { CONNECTION_POINT, splitPoint, SYSTEM_SERVER, writeRefusal } from '../../machines/datapoints.js';
import { undeclaredServer } from '../../machines/rules/references.js';
import { missingPoint } from '../../machines/site/check-points.js';
import { isUnfilled } from '../../machines/site/fields.js';
import { placedInConfig } from '../../storage/site/config-file.js';
import { hasPrograms, type LoadedSite } from '../controller/load-site.js';
import { entryFits, parseEntry, subjectOf, type PublishEntry } from './entries.js';
import { mqttServers, publishing } from './publishing-servers.js';
import { declaredNames } from './site-members.js';

const NOUNS = { variable: 'variable', timer: 'schedule group', alarm: 'alarm', leak: 'leak detector' };
/** These come with a lamp's or a meter's first reading, so no file names them. */
const LATER_ALARMS = ['lamp.', 'gear.', 'bus.', 'drip.'];
const FORMS = 'write server.point, $variable, TIMER group, ALARM name or LEAK name';

/** Whether some text that starts like this could fit the pattern. */
function mayStartWith(pattern: string, start: string): boolean {
  const [head = ''] = pattern.split('*');
  return head.startsWith(start) || (pattern.includes('*') && start.startsWith(head));
}

/** All the datapoints of a server, where its settings leave room for no others. */
function closedPoints(loaded: LoadedSite, server: string): string[] | undefined {
  const settings = mqttServers(loaded).find(([name]) => name === server)?.[1];
  if (!settings || plainFilters(settings).length > 0 || settings.homeAssistant?.discover) return undefined;
  const described = [...loaded.site.pointSettings.exact.keys()].filter((name) => name.startsWith(`${server}.`));
  return [...described, ...[CONNECTION_POINT, ...Object.keys(settings.points)].map((point) => `${server}.${point}`)];
}

function patternFault(loaded: LoadedSite, { name }: PublishEntry): Diagnostic | undefined {
  const servers = [SYSTEM_SERVER, ...loaded.site.points.keys()].filter((server) => mayStartWith(name, `${server}.`));
  if (servers.some((server) => closedPoints(loaded, server)?.some((point) => fitsWildcards(name, point)) !== false))
    return undefined;
  const unknown = name.includes('.') && undeclaredServer(loaded.site, splitPoint(name).server);
  return warning(`${quote(name)} matches no datapoint`, unknown ? unknown.message : undefined);
}

function pointFault(loaded: LoadedSite, { name }: PublishEntry, isWritable: boolean): Diagnostic | undefined {
  if (!/^\S+\./.test(name)) return warning(`${quote(name)} names nothing that can be published`, FORMS);
  const { server, point } = splitPoint(name);
  const spec = loaded.site.points.get(server)?.(point);
  const missing = missingPoint(loaded.site, name);
  if (missing) return { ...missing, severity: 'warning' };
  const refusal = isWritable ? writeRefusal(spec, undefined) : undefined;
  if (refusal !== undefined) return warning(`${name} cannot be written: ${refusal}`, 'list it under publish');
  if (isWritable || spec?.readable !== false) return undefined;
  return warning(`${name} never has a value`, didYouMean(name, closedPoints(loaded, server) ?? []));
}

function entryFault(loaded: LoadedSite, text: string, isWritable: boolean): Diagnostic | undefined {
  const entry = parseEntry(text);
  const { family, name, isPattern } = entry;
  const { site } = loaded;
  if (family === 'io') return isPattern ? patternFault(loaded, entry) : pointFault(loaded, entry, isWritable);
  if (isWritable && (family === 'timer' || family === 'leak' || site.ruleSet.derivationOf(subjectOf(entry))))
    return warning(`${quote(text)} cannot be written`, 'list it under publish');
  // A variable that only Home Assistant or a request sets is still of use if a rule reads it.
  const read = family === 'variable' ? site.ruleSet.watchedNames('$') : [];
  const names = [...declaredNames(site, family), ...read];
  if (names.some((each) => entryFits(entry, { family, name: each }))) return undefined;
  if (family === 'alarm' && LATER_ALARMS.some((start) => mayStartWith(name, start))) return undefined;
  if (family !== 'timer' && (hasPrograms(loaded) || site.ruleSet.writes(subjectOf(entry)))) return undefined;
  return warning(`${quote(text)} matches no ${NOUNS[family]} of this site`, didYouMean(name, names));
}

function placeOf(settings: MqttSettings): string {
  const address = parseAddress(settings.url);
  return JSON.stringify([address ? [address.host, address.port] : settings.url, settings.homeAssistant?.site]);
}

/** Warns of entries that can match nothing, and of two servers that would remove each other's entities. */
export function checkPublishing(loaded: LoadedSite): Finding[] {
  const faults: (Diagnostic & { path: (string | number)[] })[] = [];
  const taken = new Map<string, string>();
  for (const [server, settings] of mqttServers(loaded)) {
    const own = publishing(settings);
    if (!own) continue;
    const path = ['ioServers', server, 'homeAssistant'];
    const other = taken.get(placeOf(settings));
    if (other) faults.push({ ...warning(`${other} publishes on this broker too`, 'give each its own site'), path });
    taken.set(placeOf(settings), server);
    for (const key of ['publish', 'writable'] as const)
      for (const [index, text] of own[key].entries()) {
        const fault = isUnfilled(text) ? undefined : entryFault(loaded, text, key === 'writable');
        if (fault) faults.push({ ...fault, path: [...path, key, index] });
      }
  }
  return placedInConfig(loaded.folder, faults);
}
