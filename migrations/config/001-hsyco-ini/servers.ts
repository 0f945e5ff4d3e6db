import { escapeForPattern, rulesUsing, type Conversion } from './conversion.js';
import { listOf, unquote, wholeNumberIn, type IniEntry } from './ini.js';
import { hostAndPort, SERVER_TYPES, type ServerType } from './server-types.js';

const SERVER_NAME = /^(?!castellan$)\p{L}[\p{L}\p{N}_-]*$/iu;
const BAD_NAME = 'a name starts with a letter, has only letters, digits, _ and -, and is not castellan';
/** A comma before nothing but digits is a decimal one, and a semicolon belongs to an option's own list. */
const BETWEEN_OPTIONS = /,(?!\d+\s*(?:[,;]|$))|;(?=\s*\w+\s*=)/;

/** Matches the rules that name one of the server's datapoints, or its start. */
function rulesOn(id: string, index: number): RegExp {
  const start =
    rulesUsing('IOSTART', String(index)).source + (index === 0 ? '|\\bIOSTART\\s*(?:[:)]|AND\\b|OR\\b)' : '');
  return new RegExp(`(?<![\\p{L}\\p{N}_.@/$-])${escapeForPattern(id)}\\.[^\\s"]|${start}`, 'iu');
}

function carryOptions(conversion: Conversion, id: string, { options }: ServerType): void {
  const entry = conversion.take(`ioServersOptions.${id}`);
  for (const option of entry?.value.split(BETWEEN_OPTIONS) ?? []) {
    const [, name = '', value = ''] = /^\s*([^\s=:]*)\s*[=:]?(.*)$/s.exec(option) ?? [];
    if (name === '') continue;
    const [key, read] = (Object.hasOwn(options, name.toLowerCase()) && options[name.toLowerCase()]) || [];
    if (key && read) conversion.set(['ioServers', id.toLowerCase(), key], read(unquote(value.trim()) || 'true'), entry);
    else conversion.note('unused', `option ${name} of ${id}`, "Castellan's driver has no such option", entry);
  }
}

/** Returns why it cannot, if it cannot. `prefix` begins the keys of its address. */
function carryServer(
  conversion: Conversion,
  prefix: string,
  id: string,
  kind: ServerType,
  declared: IniEntry,
): string | undefined {
  const path = ['ioServers', id.toLowerCase()];
  if (!SERVER_NAME.test(id)) return BAD_NAME;
  const host = kind.reach && conversion.take(`${prefix}IP.${id}`);
  if (kind.reach && !host)
    return conversion.take(`${prefix}Comm.${id}`)
      ? 'it is on a serial port; add it by hand, with serialPort and its line settings'
      : `there is no ${prefix}IP.${id}`;
  conversion.set(path, { type: kind.type }, declared);
  if (host) {
    const port = conversion.take(`${prefix}Port.${id}`);
    const [, name = host.value, ownPort] = /^([^:]+):(\d+)$/.exec(host.value) ?? [];
    const given = port?.value ?? ownPort;
    const settings = kind.reach({ host: name, port: given === undefined ? undefined : wholeNumberIn(given) });
    for (const [key, value] of Object.entries(settings))
      conversion.set([...path, key], value, key === 'host' ? host : (port ?? host));
  }
  for (const [key, value] of Object.entries(kind.defaults ?? {})) conversion.set([...path, key], value, declared);
  if (kind.takesLogin) {
    conversion.copy(`${prefix}User.${id}`, [...path, 'username']);
    conversion.copy(`${prefix}Password.${id}`, [...path, 'password']);
  }
  carryOptions(conversion, id, kind);
  conversion.note('carried', `server ${id}`, `type ${kind.type}`, declared);
  return undefined;
}

const namesCarried = (conversion: Conversion): string[] => Object.keys(conversion.settings['ioServers'] ?? {});

/** Its other keys need no word of their own. */
function leaveOut(
  conversion: Conversion,
  prefix: string,
  id: string,
  reason: string,
  at: IniEntry,
  rules: RegExp,
): void {
  conversion.takeAll(
    (key) => key.startsWith(prefix.toLowerCase()) && key.slice(key.indexOf('.') + 1) === id.toLowerCase(),
  );
  conversion.note('lost', `server ${id}`, reason, at, rules);
}

const whyNotCarried = (type: string): string =>
  type.toUpperCase() === 'KNX'
    ? 'its group addresses are not in hsyco.ini; add a server of type knx, and import the ETS project'
    : `Castellan has no driver for ${type}`;

function carryIoServers(conversion: Conversion, list: IniEntry): void {
  for (const [index, id] of listOf(list).entries()) {
    const type = conversion.take(`ioServersType.${id}`);
    const kind = type && SERVER_TYPES.get(type.value.toUpperCase());
    const unknown = type ? whyNotCarried(type.value) : `there is no ioServersType.${id}`;
    const reason = kind ? carryServer(conversion, 'ioServers', id, kind, type) : unknown;
    if (reason !== undefined) leaveOut(conversion, 'ioServers', id, reason, type ?? list, rulesOn(id, index));
    else if (kind?.advice) conversion.note('advice', `server ${id}`, kind.advice, type, rulesOn(id, index));
  }
}

function carryIrTrans(conversion: Conversion, list: IniEntry, ioServers: readonly string[]): void {
  for (const id of listOf(list)) {
    const reason = ioServers.includes(id.toLowerCase())
      ? 'this IRTrans has the name of an I/O server'
      : carryServer(conversion, 'IRTrans', id, { type: 'irtrans', reach: hostAndPort, options: {} }, list);
    if (reason !== undefined) leaveOut(conversion, 'IRTrans', id, reason, list, rulesUsing('IR', id));
  }
}

export function carryServers(conversion: Conversion): void {
  const [servers, irTrans, dmx] = ['ioServers', 'IRTrans', 'dmxServers'].map((key) => conversion.take(key));
  const order = listOf(servers).map((id) => id.toLowerCase());
  if (servers) carryIoServers(conversion, servers);
  if (irTrans) carryIrTrans(conversion, irTrans, order);
  for (const id of listOf(dmx)) {
    const reason = 'Castellan sends DMX as Art-Net or sACN; add a server of type dmx for a gateway that takes one';
    if (dmx) leaveOut(conversion, 'dmxServers', id, reason, dmx, rulesUsing('DMX'));
  }
  if (namesCarried(conversion).some((name, index) => index < order.length && name !== order[index])) {
    conversion.set(['ioStartOrder'], order, servers);
    conversion.note('carried', 'IOSTART numbers', 'ioStartOrder keeps the places of the servers left out', servers);
  }
}
