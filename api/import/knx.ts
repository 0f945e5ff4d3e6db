// Turns the group addresses of an ETS file into points.
import { parseGroupAddress } from '../../drivers/knx/addresses.js';
import type { EtsAddress } from '../../drivers/knx/ets/group-address.js';
import { hasState, statusPairs } from '../../drivers/knx/ets/status-pairs.js';
import type { KnxSettings } from '../../drivers/knx/settings.js';
import { isSupportedType } from '../../drivers/knx/types/index.js';
import { quote } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';
import { readEtsFile } from './ets-file.js';
import type { Importer, ImportNote, NewPoint } from './importer.js';

/** ETS allows 255 characters. */
const LONGEST_LABEL = 256;

const shortened = (text = ''): string | undefined =>
  text.trim() === '' ? undefined : text.slice(0, LONGEST_LABEL).replace(/[\ud800-\udbff]$/, '');

const described = ({ text, label }: EtsAddress): string => `${text} ${quote(label)}`;

function usedAddresses({ points, clock }: KnxSettings): Set<number | undefined> {
  const ofPoints = Object.values(points).flatMap((point) => [point.address, point.status, point.stop, point.switch]);
  return new Set(
    [...ofPoints, clock?.time, clock?.date, clock?.dateTime].flatMap((text) => (text ? parseGroupAddress(text) : [])),
  );
}

/** A project says who answers a read. An export does not, but a status address usually has someone. */
function isWorthReading(source: EtsAddress, isStatus: boolean): boolean {
  return source.objects?.length ? source.objects.some(({ answersReads }) => answersReads) : isStatus;
}

function pointOf(command: EtsAddress, status: EtsAddress | undefined): NewPoint {
  const { text, label, type = '', room = status?.room } = command;
  const read = (hasState(type) && isWorthReading(status ?? command, status !== undefined)) || undefined;
  const entry = { address: text, status: status?.text, type, read, label: shortened(label), room: shortened(room) };
  return { name: label, place: text, entry };
}

/** Where the site's points and the file disagree. Either may be the newer, so the installer decides. */
function differences({ points }: KnxSettings, found: ReadonlyMap<number, EtsAddress>): ImportNote[] {
  const compared = Object.entries(points).map(([id, point]) => ({
    id,
    point,
    twin: found.get(parseGroupAddress(point.address) ?? -1),
  }));
  const changed = compared.flatMap(({ id, point: { type, label = '' }, twin }) => [
    ...(twin?.type && twin.type !== type && !type.startsWith(`${twin.type}.`)
      ? [`${id} has type ${twin.type} there`]
      : []),
    ...(twin && label && label.trim() !== shortened(twin.label)?.trim().normalize()
      ? [`${id} is called ${quote(twin.label)} there`]
      : []),
  ]);
  const gone = compared.filter(({ twin }) => !twin).map(({ id, point }) => `${id} (${point.address})`);
  return [
    { heading: 'Kept as they are, though the file differs', items: changed },
    { heading: 'Kept, though the file does not have them', items: gone },
  ];
}

export const importKnx: Importer = async ({ server, settings, file, encoding }) => {
  if (file === undefined)
    throw new UserError(`${server} is imported from a file: give an ETS project, or a CSV, XML or ESF export`);
  const { addresses: listed, skipped, assumed } = await readEtsFile(file, encoding);
  if (listed.length === 0) throw new UserError(`${file} cannot be imported: it has no group addresses`);
  const found = new Map<number, EtsAddress>();
  const repeats: string[] = [];
  for (const each of listed) {
    if (found.has(each.address)) repeats.push(`${described(each)}: the address is there twice`);
    else if (each.address === 0) repeats.push(`${described(each)}: this is the broadcast address`);
    else found.set(each.address, each);
  }
  const addresses = [...found.values()];
  const used = usedAddresses(settings as KnxSettings);
  const isNew = ({ address }: EtsAddress): boolean => !used.has(address);
  const isUsable = ({ type }: EtsAddress): boolean => type !== undefined && isSupportedType(type);
  const pairs = new Map([...statusPairs(addresses)].filter(([command]) => isNew(command) && isUsable(command)));
  const statuses = new Set([...pairs.values()].map(({ status }) => status));
  const fresh = addresses.filter((each) => isNew(each) && !statuses.has(each));
  const suggested = [...pairs].filter(([, { from }]) => from !== 'function');
  return {
    listing: addresses.map(({ text, label, type }) => ({ address: text, label, type: type ?? null })),
    points: fresh.filter(isUsable).map((each) => pointOf(each, pairs.get(each)?.status)),
    notes: [
      {
        heading: 'Status addresses paired by channel or name; look them over',
        items: suggested.map(([command, { status }]) => `${described(command)} with ${described(status)}`),
      },
      {
        heading: 'Left out, since they have no type; set it in ETS, or add the point by hand',
        items: fresh.filter(({ type }) => !type).map((each) => described(each) + (each.size ? ` (${each.size})` : '')),
      },
      {
        heading: 'Left out, since their type is not supported',
        items: fresh.filter((each) => each.type && !isUsable(each)).map((each) => `${described(each)} (${each.type})`),
      },
      {
        heading: 'Secured in ETS, so they work only with KNX Data Secure',
        items: addresses.filter((each) => each.isSecured && isNew(each)).map(described),
      },
      { heading: 'Skipped', items: [...skipped, ...repeats] },
      ...differences(settings as KnxSettings, found),
      ...(assumed ? [{ heading: `The file was read as ${assumed}. If labels look wrong, give --encoding.` }] : []),
    ],
  };
};
