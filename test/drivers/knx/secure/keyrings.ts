// Makes keyrings as ETS does.
import { createCipheriv, createHash, pbkdf2Sync } from 'node:crypto';
import { bytes, KEY, SESSION } from './examples.js';

export type Node = [name: string, attributes: Record<string, string>, children?: Node[]];

export const PASSWORD = 'schlüssel & ring';
export const GROUP_KEY = bytes('f0e1d2c3b4a5968778695a4b3c2d1e0f');
const CREATED = '2026-03-01T09:30:00';
const FILE_KEY = pbkdf2Sync(PASSWORD, '1.keyring.ets.knx.org', 65_536, 16, 'sha256');
const half = (text: Buffer | string) => createHash('sha256').update(text).digest().subarray(0, 16);

export const hidden = (plain: Buffer) =>
  createCipheriv('aes-128-cbc', FILE_KEY, half(CREATED)).update(plain).toString('base64');

export const hiddenPassword = (text: string) =>
  hidden(Buffer.concat([Buffer.from(`12345678${text}`), Buffer.alloc(24 - text.length, 24 - text.length)]));

const counted = (text: string) => [Buffer.byteLength(text), ...Buffer.from(text)];

const signed = ([name, attributes, children = []]: Node): number[] => [
  1,
  ...counted(name),
  ...Object.keys(attributes)
    .sort()
    .flatMap((key) => [...counted(key), ...counted(attributes[key])]),
  ...children.flatMap(signed),
  2,
];

function xml([name, attributes, children = []]: Node): string {
  const pairs = Object.entries(attributes).map(([key, value]) => ` ${key}="${value.replaceAll('&', '&amp;')}"`);
  return `<${name}${pairs.join('')}>\r\n${children.map(xml).join('')}</${name}>\r\n`;
}

export function keyringOf(...children: Node[]) {
  const attributes = { Project: 'Küche & Bad', Created: CREATED };
  const all = [...signed(['Keyring', attributes, children]), ...counted(FILE_KEY.toString('base64'))];
  const unsigned = { Signature: half(Buffer.from(all)).toString('base64'), xmlns: 'http://knx.org/xml/keyring/1' };
  return `<?xml version="1.0" encoding="utf-8"?>\r\n${xml(['Keyring', { ...attributes, ...unsigned }, children])}`;
}

export const LOGIN = {
  UserID: '2',
  Password: hiddenPassword(SESSION.userPassword),
  Authentication: hiddenPassword(SESSION.devicePassword),
};

/** It is linked with 1/1/1, to which 1.1.5 and 1.1.6 send. */
export const tunnel = (attributes: object = LOGIN): Node => [
  'Interface',
  { IndividualAddress: '1.1.250', Type: 'Tunneling', Host: '1.1.0', ...attributes },
  [['Group', { Address: '2305', Senders: '1.1.5 1.1.6' }]],
];

export const BACKBONE: Node = ['Backbone', { MulticastAddress: '224.0.23.13', Latency: '1000', Key: hidden(KEY) }];

/** 1/1/1 and 1/1/2. */
export const GROUPS: Node = [
  'GroupAddresses',
  {},
  ['2305', '2306'].map((Address) => ['Group', { Address, Key: hidden(GROUP_KEY) }]),
];

/** The last sequence number that ETS saw of 1.1.5. */
export const devices = (sequence = 100): Node => [
  'Devices',
  {},
  [['Device', { IndividualAddress: '1.1.5', ToolKey: hidden(KEY), SequenceNumber: String(sequence) }]],
];
