import type { DriverLink } from '../../../actors/driver.js';
import { parseIndividualAddress } from '../addresses.js';
import { credentialsOf } from '../secure/credentials.js';
import { RoutingChannel } from '../secure/routing-channel.js';
import { SessionChannel } from '../secure/session-channel.js';
import { ROUTING_GROUP, type KnxSettings } from '../settings.js';
import type { BusAccess, BusListener } from './bus-access.js';
import type { OpenChannel } from './channel.js';
import { RoutingAccess } from './router.js';
import { Tunnel } from './tunnel.js';
import { GatewayChannel, MulticastChannel } from './udp-channels.js';

/** What both a running controller and `castellan probe` offer. */
export type BusLink = Pick<DriverLink, 'clock' | 'log'>;

const ROUTING_ADDRESS = '15.15.250';

export function openAccess(settings: KnxSettings, link: BusLink, listener: BusListener): BusAccess {
  const options = { ...settings, host: settings.host ?? ROUTING_GROUP };
  const { login, backbone } = credentialsOf(settings);
  if (login) return new Tunnel((events) => new SessionChannel(options, login, events), link.clock, listener);
  if (settings.mode === 'tunnelling')
    return new Tunnel((events) => new GatewayChannel(options, events), link.clock, listener);
  const address = parseIndividualAddress(settings.individualAddress ?? ROUTING_ADDRESS) ?? 0;
  const plain: OpenChannel = (events) => new MulticastChannel(options, events);
  const channel: OpenChannel = backbone ? (events) => new RoutingChannel(plain, backbone, link, events) : plain;
  return new RoutingAccess(channel, address, link, listener);
}
