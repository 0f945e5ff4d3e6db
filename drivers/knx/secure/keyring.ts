// The .knxkeys file that ETS exports: XML that is signed, and whose secrets are encrypted, with one password.
import { createDecipheriv, createHash } from 'node:crypto';
import { UserError } from '../../../machines/common/user-error.js';
import { parseGroupAddress, parseIndividualAddress } from '../addresses.js';
import { xmlSink, type XmlElement } from '../ets/xml.js';
import { isSameMac, KEY_BYTES, keyFromPassword } from './ccm.js';
import { LARGEST_SEQUENCE } from './secure-apdu.js';

const PASSWORD_SALT_BYTES = 8;
const LONGEST_LATENCY_MS = 8000;

export interface KeyringInterface {
  readonly address: number;
  readonly isTunnel: boolean;
  /** The login of a tunnel that needs IP Secure. */
  readonly user: { readonly id: number; readonly password: Buffer } | undefined;
  readonly authenticationCode: Buffer | undefined;
  /** The secured groups that ETS has linked with it. Devices take no others from it. */
  readonly groups: number[];
}

export interface Keyring {
  backbone?: { readonly group: string; readonly key: Buffer; readonly latencyMs: number };
  readonly interfaces: KeyringInterface[];
  readonly groupKeys: Map<number, Buffer>;
  /** Every device that may send secured telegrams, with the last sequence number that ETS saw of it, or 0. */
  readonly senders: Map<number, number>;
}

interface Tag extends XmlElement {
  readonly parent: string | undefined;
  readonly depth: number;
}

function readTags(xml: string): Tag[] {
  const tags: Tag[] = [];
  const sink = xmlSink('', ({ name, attributes }, parents) => {
    if (parents.length === 0 && name !== 'Keyring') throw new UserError('this is no keyring of ETS');
    tags.push({ name, attributes, parent: parents.at(-1)?.name, depth: parents.length });
  });
  sink.write(xml.trimStart());
  sink.close();
  return tags;
}

function signatureOf(tags: readonly Tag[], key: Buffer): Buffer {
  const hash = createHash('sha256');
  const add = (text = ''): void => void hash.update(Buffer.of(Buffer.byteLength(text) & 0xff)).update(text);
  for (const [index, { name, attributes, depth }] of tags.entries()) {
    hash.update(Buffer.of(1));
    add(name);
    const signed = Object.keys(attributes).filter((attribute) => attribute !== 'xmlns' && attribute !== 'Signature');
    for (const text of signed.sort().flatMap((attribute) => [attribute, attributes[attribute]])) add(text);
    const closingTags = depth + 1 - (tags[index + 1]?.depth ?? 0);
    hash.update(Buffer.alloc(closingTags, 2));
  }
  add(key.toString('base64'));
  return hash.digest().subarray(0, KEY_BYTES);
}

/** Reads the attributes of one tag. A message never quotes one, since it may be a secret. */
class Fields {
  constructor(
    private readonly tag: Tag,
    private readonly decrypt: (bytes: Buffer) => Buffer,
  ) {}

  text(name: string): string {
    return this.tag.attributes[name] ?? '';
  }

  number(name: string, least: number, most: number): number {
    const value = /^\d+$/.test(this.text(name)) ? Number(this.text(name)) : NaN;
    return value >= least && value <= most ? value : this.refuse(name);
  }

  group(): number {
    return parseGroupAddress(this.text('Address')) ?? this.refuse('Address');
  }

  device(name: string, text = this.text(name)): number {
    return parseIndividualAddress(text) ?? this.refuse(name);
  }

  key(): Buffer {
    const bytes = Buffer.from(this.text('Key'), 'base64');
    return bytes.length === KEY_BYTES ? this.decrypt(bytes) : this.refuse('Key');
  }

  password(name: string): Buffer | undefined {
    const bytes = Buffer.from(this.text(name), 'base64');
    if (bytes.length === 0) return undefined;
    if (bytes.length % KEY_BYTES !== 0) this.refuse(name);
    const plain = this.decrypt(bytes);
    // The last byte counts the padding, which may be longer than a block.
    const end = plain.length - plain.readUInt8(plain.length - 1);
    return end >= PASSWORD_SALT_BYTES ? plain.subarray(PASSWORD_SALT_BYTES, end) : this.refuse(name);
  }

  private refuse(name: string): never {
    throw new UserError(`the ${name} of one ${this.tag.name} is missing or damaged`);
  }
}

function addTag(keyring: Keyring, { name, parent }: Tag, fields: Fields): void {
  const { interfaces, groupKeys, senders } = keyring;
  const addSender = (address: number, sequence = 0): void =>
    void senders.set(address, Math.max(sequence, senders.get(address) ?? 0));
  if (name === 'Backbone' && fields.text('Key')) {
    const latencyMs = fields.number('Latency', 1, LONGEST_LATENCY_MS);
    keyring.backbone = { group: fields.text('MulticastAddress'), key: fields.key(), latencyMs };
  } else if (name === 'Interface') {
    const [address, password] = [fields.device('IndividualAddress'), fields.password('Password')];
    const user = password && { id: fields.number('UserID', 1, 127), password };
    const authenticationCode = fields.password('Authentication');
    interfaces.push({ address, isTunnel: fields.text('Type') === 'Tunneling', user, authenticationCode, groups: [] });
    addSender(address);
  } else if (name === 'Group' && parent === 'Interface') {
    interfaces.at(-1)?.groups.push(fields.group());
    for (const sender of fields.text('Senders').match(/\S+/g) ?? []) addSender(fields.device('Senders', sender));
  } else if (name === 'Group' && parent === 'GroupAddresses') {
    groupKeys.set(fields.group(), fields.key());
  } else if (name === 'Device') {
    const sequence = fields.text('SequenceNumber') ? fields.number('SequenceNumber', 0, LARGEST_SEQUENCE) : 0;
    addSender(fields.device('IndividualAddress'), sequence);
  }
}

/** Throws a `UserError`. Tool keys and management passwords, with which devices are programmed, are never decrypted. */
export function readKeyring(xml: string, password: string): Keyring {
  const tags = readTags(xml);
  const { Signature = '', Created = '' } = tags[0]?.attributes ?? {};
  const key = keyFromPassword(Buffer.from(password), '1.keyring.ets.knx.org');
  if (!isSameMac(Buffer.from(Signature, 'base64'), signatureOf(tags, key)))
    throw new UserError('the password is wrong, or the file was changed after ETS exported it');
  const iv = createHash('sha256').update(Created).digest().subarray(0, KEY_BYTES);
  const decrypt = (bytes: Buffer): Buffer =>
    createDecipheriv('aes-128-cbc', key, iv).setAutoPadding(false).update(bytes);
  const keyring: Keyring = { interfaces: [], groupKeys: new Map(), senders: new Map() };
  for (const tag of tags) addTag(keyring, tag, new Fields(tag, decrypt));
  return keyring;
}
