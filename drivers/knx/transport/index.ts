import type { DriverLink } from '../../../actors/driver.js';
import { parseIndividualAddress } from '../addresses.js';
import { ROUTING_GROUP, type KnxSettings } from '../settings.js';
import type { BusAccess, BusListener } from './bus-access.js';
import { RoutingAccess } from './router.js';
import { Tunnel } from './tunnel.js';
import { GatewayChannel, MulticastChannel } from './udp-channels.js';

/** What both a running controller and `castellan probe` offer. */
export type BusLink = Pick<DriverLink, 'clock' | 'log'>;

const ROUTING_ADDRESS = '15.15.250';

export function openAccess(settings: KnxSettings, link: BusLink, listener: BusListener): BusAccess {
  const options = { ...settings, host: settings.host ?? ROUTING_GROUP };
  if (settings.mode === 'tunnelling')
    return new Tunnel((events) => new GatewayChannel(options, events), link.clock, listener);
  const address = parseIndividualAddress(settings.individualAddress ?? ROUTING_ADDRESS) ?? 0;
  return new RoutingAccess((events) => new MulticastChannel(options, events), address, link, listener);
}
