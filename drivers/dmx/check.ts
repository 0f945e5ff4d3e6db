import ipaddr from 'ipaddr.js';
import type { SettingFinding } from '../../actors/driver.js';
import { warningAt } from '../settings.js';
import { PROTOCOLS, type DmxSettings } from './settings.js';

const ALL_ADDRESSES = '0.0.0.0';

const rangeOf = (host: string): string | undefined => (ipaddr.isValid(host) ? ipaddr.parse(host).range() : undefined);
const universeOf = ({ universe, protocol }: DmxSettings): number => universe ?? PROTOCOLS[protocol].firstUniverse;
const portOf = ({ protocol }: DmxSettings, given: number | undefined): number => given ?? PROTOCOLS[protocol].port;

/** sACN has one multicast group for each universe. */
function* groupFindings(path: string[], host: string, universe: number): Iterable<SettingFinding> {
  const group = `239.255.${universe >> 8}.${universe & 0xff}`;
  if (rangeOf(host) === 'multicast' && host !== group)
    yield warningAt(
      path,
      `universe ${universe} is not sent to the group ${host}`,
      `write ${group}, or another universe`,
    );
}

function* ownFindings(settings: DmxSettings): Iterable<SettingFinding> {
  const { protocol, host, broadcast, input } = settings;
  if (protocol === 'sacn') yield* groupFindings(['host'], host, universeOf(settings));
  if (rangeOf(host) === 'broadcast' && !broadcast)
    yield warningAt(['host'], `nothing can be sent to ${host}`, 'a broadcast address needs broadcast: true');
  if (!input) return;
  if (protocol === 'sacn') yield* groupFindings(['input', 'host'], input.host, input.universe ?? universeOf(settings));
  if (input.from?.every((address) => /^(?:multicast|broadcast|unspecified)$/.test(rangeOf(address) ?? '')))
    yield warningAt(
      ['input', 'from'],
      'this input accepts no sender',
      "list the desks' own addresses, or leave from out",
    );
}

function* clashes(settings: DmxSettings, name: string, other: DmxSettings): Iterable<SettingFinding> {
  const stream = (each: DmxSettings): string =>
    [each.protocol, each.host, portOf(each, each.port), universeOf(each)].join();
  if (stream(settings) === stream(other))
    yield warningAt(['host'], `${name} sends the same universe to this gateway`, 'give each its own universe');
  const [mine, theirs] = [settings.input, other.input];
  if (!mine || !theirs || portOf(settings, mine.port) !== portOf(other, theirs.port)) return;
  if ((mine.host === ALL_ADDRESSES) !== (theirs.host === ALL_ADDRESSES))
    yield warningAt(
      ['input', 'host'],
      `${name} listens on this port at ${theirs.host}, so only one of the two gets the packets`,
      'give both the same input.host',
    );
}

export const checkDmx = (settings: DmxSettings, earlier: ReadonlyMap<string, DmxSettings>): SettingFinding[] => [
  ...ownFindings(settings),
  ...[...earlier].flatMap(([name, other]) => [...clashes(settings, name, other)]),
];
