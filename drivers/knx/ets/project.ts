// Reads a .knxproj of ETS 4, 5 or 6.
import type { FileHandle } from 'node:fs/promises';
import { SetMap } from '../../../machines/common/set-map.js';
import { counted } from '../../../machines/common/text.js';
import { UserError } from '../../../machines/common/user-error.js';
import { formatGroupAddress, type GroupStyle } from '../addresses.js';
import { inheritedSettings } from './applications.js';
import { ProjectArchive, type PasswordSource } from './archive.js';
import { commonType, typeOfSize, typesIn, type EtsAddress, type EtsContents } from './group-address.js';
import { EtsInstallation, type ObjectInstance, type ObjectSettings } from './installation.js';
import { KeptTexts } from './xml.js';

/** The roles of a command and of its status in a function. ETS writes a role's name or its id. */
const STATUS_ROLES = [
  [/^(SwitchOnOff|DR-1)$/, /^(InfoOnOff|DR-2)$/],
  [/^(DimmingValue|DR-14)$/, /^(InfoDimmingValue|DR-4)$/],
] as const;

/** The folder with the project's own files. With a password, they lie in an inner archive. */
async function projectFolder(archive: ProjectArchive): Promise<string> {
  const [name = '', folder] = archive.names.map((each) => /^(p-\w+)(?:\/0\.xml|\.zip)$/.exec(each)).find(Boolean) ?? [];
  if (folder === undefined) {
    const isWrapped = archive.names.some((each) => each.endsWith('.knxproj'));
    throw new UserError(
      `it is a zip archive, but no ETS project; ${isWrapped ? 'unpack it first' : 'export the project from ETS as a .knxproj'}`,
    );
  }
  if (name.endsWith('.zip')) await archive.mount(name, folder);
  return folder.toUpperCase();
}

async function addressStyle(archive: ProjectArchive, folder: string): Promise<GroupStyle> {
  let style: GroupStyle = 'threeLevel';
  await archive.readXml(`${folder}/project.xml`, ({ attributes: { GroupAddressStyle } }) => {
    if (GroupAddressStyle === 'TwoLevel') style = 'twoLevel';
    if (GroupAddressStyle === 'Free') style = 'free';
  });
  return style;
}

function onlyOne<Item>(items: readonly (Item | undefined)[]): Item | undefined {
  const distinct = new Set(items.filter((item) => item !== undefined && item !== ''));
  return distinct.size === 1 ? [...distinct][0] : undefined;
}

function typesOfObject({ DatapointType, ObjectSize }: ObjectSettings): string[] {
  const [named, implied] = [typesIn(DatapointType), typeOfSize(ObjectSize)];
  return named.length === 0 && implied ? [implied] : named;
}

function addressesOf(
  installation: EtsInstallation,
  inherited: ReadonlyMap<ObjectInstance, ObjectSettings>,
  style: GroupStyle,
): EtsAddress[] {
  const numbers = new Map(installation.addresses.map(({ id, address }) => [id, address]));
  const linked = new SetMap<string, ObjectInstance>();
  for (const object of installation.objects) for (const id of object.links) linked.add(id, object);
  const rooms = new SetMap<string, string | undefined>();
  const statuses = new Map<string, number | undefined>();
  for (const { room, addresses } of installation.functions) {
    for (const { id } of addresses) rooms.add(id, room);
    for (const roles of STATUS_ROLES) {
      const [command, status] = roles.map((wanted) =>
        onlyOne(addresses.map(({ role, id }) => (wanted.test(role) ? id : undefined))),
      );
      if (command && status && command !== status) statuses.set(command, numbers.get(status));
    }
  }
  return installation.addresses.map(({ id, address, label, types, group, isSecured }) => {
    const objects = [...linked.get(id)].map((object) => ({ ...object, ...inherited.get(object), ...object.settings }));
    const functionRooms = [...rooms.get(id)];
    return {
      address,
      text: formatGroupAddress(address, style),
      label,
      type: commonType(typesIn(types)) ?? commonType(objects.flatMap(typesOfObject)),
      group,
      size: onlyOne(objects.map(({ ObjectSize }) => ObjectSize)),
      room: onlyOne(
        functionRooms.length > 0 ? functionRooms : objects.map(({ device }) => installation.deviceRooms.get(device)),
      ),
      status: statuses.get(id),
      isSecured,
      objects: objects.map(({ device, channel, links, FunctionText = '', ReadFlag, WriteFlag }) => ({
        channel: channel && `${device} ${channel}`,
        purpose: FunctionText,
        takesWrites: WriteFlag === 'Enabled',
        answersReads: ReadFlag === 'Enabled' && links[0] === id,
      })),
    };
  });
}

/** Throws a `UserError` whose message follows the file's name. */
export async function readProject(file: FileHandle, askPassword: PasswordSource): Promise<EtsContents> {
  const archive = await ProjectArchive.open(file, askPassword);
  const folder = await projectFolder(archive);
  const style = await addressStyle(archive, folder);
  const installation = new EtsInstallation(new KeptTexts());
  await archive.readXml(`${folder}/0.xml`, installation.visit);
  const objects = installation.objects.filter(({ links }) => links.length > 0);
  const inherited = await inheritedSettings(archive, objects);
  const unknown = objects.length - inherited.size;
  const others = archive.names.filter((name) => /^p-\w+\/[1-9]\d*\.xml$/.test(name)).length;
  return {
    addresses: addressesOf(installation, inherited, style),
    skipped: [
      ...(unknown > 0 ? [`${counted(unknown, 'group object')} without product data in the file`] : []),
      ...(others > 0 ? [counted(others, 'further installation')] : []),
    ],
  };
}
