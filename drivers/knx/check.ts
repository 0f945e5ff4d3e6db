import type { SettingFinding } from '../../actors/driver.js';
import { warningAt } from '../settings.js';
import { formatIndividualAddress } from './addresses.js';
import { byGroup, pointsOf } from './points.js';
import { credentialsOf } from './secure/credentials.js';
import type { KnxSettings } from './settings.js';

function* sizeClashes(settings: KnxSettings): Iterable<SettingFinding> {
  for (const [head, ...others] of byGroup(pointsOf(settings), (point) => [point.stateRole, 'address']).values())
    for (const [point, role] of others)
      if (head && head[0].type.size !== point.type.size)
        yield warningAt(
          ['points', point.id, role],
          `${head[0].id} has this address too, with type ${head[0].settings.type}, which is of another size`,
          'an address has one size, so one of the two types or addresses is wrong',
        );
}

function* secondTunnels(settings: KnxSettings, earlier: ReadonlyMap<string, KnxSettings>): Iterable<SettingFinding> {
  for (const [name, { mode, host, port }] of earlier)
    if (mode === 'tunnelling' && host === settings.host && port === settings.port)
      yield warningAt(
        ['host'],
        `${name} takes a tunnel of this gateway already`,
        'a gateway has few: list the points once',
      );
}

function* unlinkedGroups(settings: KnxSettings): Iterable<SettingFinding> {
  const groups = settings.secure?.credentials ? credentialsOf(settings).groups : undefined;
  if (!groups?.linked) return;
  const linked = new Set(groups.linked);
  for (const [group, [first]] of byGroup(pointsOf(settings), (point) => [point.stateRole, 'address']))
    if (first && groups.keys.has(group) && !linked.has(group))
      yield warningAt(
        ['points', first[0].id, first[1]],
        `this group is secured, and not linked with ${formatIndividualAddress(groups.ownAddress)}, so devices may ignore what Castellan sends to it`,
        'link them in ETS, program the devices, and export the keyring again',
      );
}

export const checkKnx = (settings: KnxSettings, earlier: ReadonlyMap<string, KnxSettings>): SettingFinding[] => [
  ...sizeClashes(settings),
  ...secondTunnels(settings, earlier),
  ...unlinkedGroups(settings),
];
