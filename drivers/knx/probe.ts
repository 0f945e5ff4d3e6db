import type { ProbeLink, ProbeRow } from '../../actors/probe.js';
import { formatGroupAddress, formatIndividualAddress, styleOf } from './addresses.js';
import { FirstReads } from './first-reads.js';
import { GroupBus, type Telegram } from './group-bus.js';
import { byGroup, groupsToRead, pointsOf, type AddressRole, type KnxPoint } from './points.js';
import { credentialsOf } from './secure/credentials.js';
import type { KnxSettings } from './settings.js';

const ROLES: readonly AddressRole[] = ['status', 'address', 'stop', 'switch'];

function decoded(point: KnxPoint, role: AddressRole, telegram: Telegram): Partial<ProbeRow> {
  if (telegram.service === 'read') return {};
  if (role === 'switch') return { value: telegram.data[0] ? 'on' : 'off' };
  const reading = point.read(role, telegram);
  return 'fault' in reading ? { failure: reading.fault } : reading;
}

/** Asks the points that are marked `read`, and shows every group telegram until the time is up. */
export async function probeKnx(settings: KnxSettings, link: ProbeLink): Promise<void> {
  const points = pointsOf(settings);
  const named = byGroup(points, (point) => ROLES.filter((role) => point.settings[role]));
  // A secured read takes a sequence number, and those belong to the controller.
  const secured = credentialsOf(settings).groups?.keys;
  const asked = new Map([...groupsToRead(points)].filter(([group]) => !secured?.has(group)));
  const style = points[0] && styleOf(points[0].settings.address);
  let [isOpen, hasHeard] = [false, false];
  let end: (failure?: Error) => void;
  const ended = new Promise<void>((resolve, reject) => (end = (failure) => (failure ? reject(failure) : resolve())));

  function show(telegram: Telegram, sender: number): void {
    const { service, destination, data, isShort } = telegram;
    const address = formatGroupAddress(destination, style);
    const source = `${service} from ${formatIndividualAddress(sender)} to ${address}`;
    const raw = service === 'read' ? undefined : `${data.toString('hex')}${isShort ? ' (6 bits)' : ''}`;
    const members = named.get(destination);
    if (!members) link.show({ point: address, source, raw, notes: ['no point has this address'] });
    for (const [point, role] of members ?? [])
      link.show({ point: point.id, source, raw, ...decoded(point, role, telegram) });
  }

  const bus = new GroupBus(settings, link, {
    opened() {
      isOpen = true;
      reads.askNext();
    },
    heard(telegram, sender) {
      hasHeard = true;
      show(telegram, sender);
      if (telegram.service !== 'read') reads.heard(telegram.destination);
    },
    lost: (reason) => end(new Error(reason)),
  });
  const reads = new FirstReads(asked.keys(), bus, link.clock, {
    silent(group) {
      for (const [point, role] of asked.get(group) ?? [])
        link.show({ point: point.id, source: point.settings[role], failure: 'no device answered the read' });
    },
    finished: () => undefined,
  });
  const stop = (): void => end(isOpen ? undefined : (link.signal.reason as Error));
  link.signal.addEventListener('abort', stop);
  if (link.signal.aborted) stop();
  try {
    await ended;
    if (settings.mode === 'routing' && !hasHeard)
      throw new Error('no telegram was heard; check interface, and that the network passes multicast');
  } finally {
    reads.close();
    bus.close();
  }
}
