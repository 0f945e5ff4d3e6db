// Finds the status address of each command address.
import { SetMap } from '../../../machines/common/set-map.js';
import { mainType, type EtsAddress } from './group-address.js';

export interface StatusPair {
  readonly status: EtsAddress;
  /** Only a function in ETS states a pair. The others are suggestions. */
  readonly from: 'function' | 'channel' | 'name';
}

const STATUS_WORD = /^(status|state|stato|état|estado|rm|r(ü|ue)ckmeld(ung|en)|feedback|fb)$/;
const SWITCH_WORD = /^(schalten|switch|switching|ein|aus|on|off|e\/a|i\/o)$/;
/** A channel's lock takes one bit, as its switch does. */
const LOCK_WORD = /lock|sperr|disable|enable|freigabe|forc|zwang/i;
/** Dimming steps and scenes have no state. */
const EVENT_TYPES = new Set(['3', '17', '18']);

const wordsOf = (text = ''): string[] => text.toLowerCase().match(/[ei]\/[ao]\b|[\p{L}\p{N}]+|[+<>%]/gu) ?? [];
const saysStatus = (text?: string): boolean => wordsOf(text).some((word) => STATUS_WORD.test(word));
const isNamedStatus = ({ label, group }: EtsAddress): boolean => saysStatus(label) || saysStatus(group);

export const hasState = (type: string): boolean => !EVENT_TYPES.has(mainType(type));

/** A status is decoded as its command's type. 1.011, "state", is made to report a switch. */
function typesFit({ type: command }: EtsAddress, { type: status }: EtsAddress): boolean {
  if (command === undefined || status === undefined || !hasState(command)) return false;
  if (command === status || (command === '1.001' && status === '1.011')) return true;
  return status === mainType(command) || command === mainType(status);
}

/** Pairs the addresses that share a key, where it has exactly one command and one status. */
function byKey(
  addresses: readonly EtsAddress[],
  keysOf: (address: EtsAddress) => { key: string; isStatus: boolean }[],
): (readonly [EtsAddress, EtsAddress])[] {
  const [commands, statuses] = [new SetMap<string, EtsAddress>(), new SetMap<string, EtsAddress>()];
  const keys = new Set<string>();
  for (const address of addresses) {
    for (const { key, isStatus } of keysOf(address)) {
      const typedKey = `${mainType(address.type ?? '')} ${key}`;
      (isStatus ? statuses : commands).add(typedKey, address);
      keys.add(typedKey);
    }
  }
  return [...keys].flatMap((key) => {
    const [[command, second], [status, other]] = [commands.get(key), statuses.get(key)];
    return command && status && !second && !other && typesFit(command, status) ? [[command, status] as const] : [];
  });
}

const channelKeys = (address: EtsAddress): { key: string; isStatus: boolean }[] =>
  (address.objects ?? []).flatMap(({ channel, purpose, takesWrites }) => {
    const isStatus = isNamedStatus(address) || saysStatus(purpose);
    // An actuator takes the command and sends the status. A push button does the opposite, and proves nothing.
    return channel && isStatus !== takesWrites && !LOCK_WORD.test(purpose) ? { key: channel, isStatus } : [];
  });

function nameKeys(address: EtsAddress, dropped: readonly RegExp[], scope = ''): { key: string; isStatus: boolean }[] {
  const words = wordsOf(address.label).filter((word) => !dropped.some((pattern) => pattern.test(word)));
  return words.length === 0 ? [] : [{ key: `${scope}\n${words.join(' ')}`, isStatus: isNamedStatus(address) }];
}

/** By command address. */
export function statusPairs(addresses: readonly EtsAddress[]): Map<EtsAddress, StatusPair> {
  const pairs = new Map<EtsAddress, StatusPair>();
  const used = new Set<EtsAddress>();
  const add = (from: StatusPair['from'], found: readonly (readonly [EtsAddress, EtsAddress])[]): void => {
    for (const [command, status] of found) {
      const isElsewhere = from === 'name' && command.room && status.room && command.room !== status.room;
      if (used.has(command) || used.has(status) || command === status || isElsewhere) continue;
      pairs.set(command, { status, from });
      used.add(command).add(status);
    }
  };
  const byNumber = new Map(addresses.map((each) => [each.address, each]));
  const stated = addresses.flatMap((command) => {
    const status = byNumber.get(command.status ?? -1);
    const fits = status && command.type && mainType(status.type ?? command.type) === mainType(command.type);
    return fits ? [[command, status] as const] : [];
  });
  add('function', stated);
  const free = (): EtsAddress[] => addresses.filter((each) => !used.has(each));
  add('channel', byKey(free(), channelKeys));
  for (const dropped of [[STATUS_WORD], [STATUS_WORD, SWITCH_WORD]]) {
    add(
      'name',
      byKey(free(), (each) => nameKeys(each, dropped)),
    );
    // Names such as "Ceiling light" can recur in every group.
    add(
      'name',
      byKey(free(), (each) => nameKeys(each, dropped, each.group)),
    );
  }
  return pairs;
}
