// Reads a project's 0.xml: its group addresses, the objects that devices link to them, and its rooms.
import { quote } from '../../../machines/common/text.js';
import { UserError } from '../../../machines/common/user-error.js';
import type { KeptTexts, XmlElement, XmlVisitor } from './xml.js';

/** A device, a reference in its application and the object itself can each set these. The first of them counts. */
export type ObjectSettings = Partial<
  Record<'DatapointType' | 'ObjectSize' | 'FunctionText' | 'ReadFlag' | 'WriteFlag', string | undefined>
>;

export function objectSettings({ attributes }: XmlElement): ObjectSettings {
  const { DatapointType, ObjectSize, FunctionText, ReadFlag, WriteFlag } = attributes;
  return { DatapointType, ObjectSize, FunctionText, ReadFlag, WriteFlag };
}

export interface ObjectInstance {
  readonly device: string;
  /** Leads to the device's application, through Hardware.xml. */
  readonly program: string;
  readonly reference: string;
  readonly channel?: string | undefined;
  readonly settings: ObjectSettings;
  /** Ids of addresses. The object sends on the first. */
  readonly links: string[];
}

interface AddressElement {
  readonly id: string;
  readonly address: number;
  readonly label: string;
  readonly types?: string | undefined;
  readonly group?: string | undefined;
  readonly isSecured: boolean;
}

/** One of ETS's functions, such as a dimmable light. */
interface RoomFunction {
  readonly room: string | undefined;
  readonly addresses: { readonly role: string; readonly id: string }[];
}

/** A device in a cabinet serves other rooms than the one that it is in. */
const ROOM_TYPES = new Set(['Room', 'Corridor', 'Stairway']);

/** Some places name an address P-01D2-0_GA-2, and others GA-2. */
const shortId = (id = ''): string => id.slice(id.lastIndexOf('_') + 1);

export class EtsInstallation {
  readonly addresses: AddressElement[] = [];
  readonly objects: ObjectInstance[] = [];
  readonly functions: RoomFunction[] = [];
  readonly deviceRooms = new Map<string, string>();

  constructor(private readonly kept: KeptTexts) {}

  readonly visit: XmlVisitor = (element, parents) => {
    const { name, attributes } = element;
    const parent = parents.at(-1);
    if (name === 'GroupAddress' && parent?.name === 'GroupRange') this.addAddress(element, parent);
    else if (name === 'ComObjectInstanceRef') this.addObject(element, parents);
    else if ((name === 'Send' || name === 'Receive') && parents.at(-2)?.name === 'ComObjectInstanceRef')
      this.link(attributes['GroupAddressRefId'], name === 'Send');
    else if (name === 'Function')
      this.functions.push({ room: this.kept.copy({ room: parent?.attributes['Name'] }).room, addresses: [] });
    else if (name === 'GroupAddressRef' && parent?.name === 'Function')
      this.functions
        .at(-1)
        ?.addresses.push(this.kept.copy({ role: attributes['Role'] ?? '', id: shortId(attributes['RefId']) }));
    else if (name === 'DeviceInstanceRef' && ROOM_TYPES.has(parent?.attributes['Type'] ?? '')) {
      const { device, room } = this.kept.copy({
        device: shortId(attributes['RefId']),
        room: parent?.attributes['Name'] ?? '',
      });
      this.deviceRooms.set(device, room);
    }
  };

  private addAddress({ attributes }: XmlElement, range: XmlElement): void {
    const { Id, Address = '', Name = '', DatapointType, Key } = attributes;
    if (!/^\d{1,5}$/.test(Address) || Number(Address) > 0xffff)
      throw new UserError(`${quote(Address)} is no group address`);
    const texts = this.kept.copy({
      id: shortId(Id),
      label: Name,
      types: DatapointType,
      group: range.attributes['Name'],
    });
    this.addresses.push({ ...texts, address: Number(Address), isSecured: Boolean(Key) });
  }

  private addObject(element: XmlElement, parents: readonly XmlElement[]): void {
    const { RefId = '', ChannelId, Links = '' } = element.attributes;
    const { Id, Hardware2ProgramRefId = '' } = parents.at(-2)?.attributes ?? {};
    const { device, program, reference, channel, ...settings } = this.kept.copy({
      device: shortId(Id),
      program: Hardware2ProgramRefId,
      reference: RefId,
      channel: ChannelId,
      ...objectSettings(element),
    });
    // Most objects have no link. ETS 4 lists links in child elements, so that shows only at the next object.
    if (this.objects.at(-1)?.links.length === 0) this.objects.pop();
    this.objects.push({ device, program, reference, channel, settings, links: [] });
    for (const [id] of Links.matchAll(/\S+/g)) this.link(id, false);
  }

  private link(address: string | undefined, isSending: boolean): void {
    const { id } = this.kept.copy({ id: shortId(address) });
    const links = this.objects.at(-1)?.links;
    if (isSending && links?.[0] !== undefined) links.push(...links.splice(0, 1, id));
    else links?.push(id);
  }
}
