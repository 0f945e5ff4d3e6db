import { typeName } from '../types/index.js';

/** A device's group object, as linked to one address. */
export interface LinkedObject {
  /** The device and its channel, where ETS names one. */
  readonly channel: string | undefined;
  /** The manufacturer's words for what it does. */
  readonly purpose: string;
  readonly takesWrites: boolean;
  readonly answersReads: boolean;
}

/** What a project or an export says about one group address. */
export interface EtsAddress {
  readonly address: number;
  /** In the project's own style. */
  readonly text: string;
  readonly label: string;
  /** "9.001", or "9" where only the main type is known. */
  readonly type: string | undefined;
  /** The name of its middle group. */
  readonly group?: string | undefined;
  /** Such as "2 Bytes". It helps the installer to choose a missing type. */
  readonly size?: string | undefined;
  readonly room?: string | undefined;
  /** The address that a function in ETS gives as its status. */
  readonly status?: number | undefined;
  readonly isSecured?: boolean;
  readonly objects?: readonly LinkedObject[];
}

export interface EtsContents {
  readonly addresses: readonly EtsAddress[];
  /** Parts of the file that were passed over. */
  readonly skipped: readonly string[];
}

export const mainType = (type: string): string => type.replace(/\..*/, '');

/** ETS lists several types where an object can have any of them. */
export const typesIn = (text = ''): string[] => (text.match(/\bDPS?T-\d{1,3}(?:-\d{1,5})?\b/gi) ?? []).map(typeName);

/** The type that all agree on, or else their main type. */
export function commonType(types: readonly string[]): string | undefined {
  const only = (names: readonly string[]): string | undefined => (new Set(names).size === 1 ? names[0] : undefined);
  return only(types) ?? only(types.map(mainType));
}

const TYPES_BY_BITS: Readonly<Record<string, string>> = { 1: '1', 2: '2', 4: '3' };

/** Only these sizes belong to one type: two bytes could be a temperature or a counter. */
export const typeOfSize = (size = ''): string | undefined => TYPES_BY_BITS[/^([124]) Bits?$/i.exec(size)?.[1] ?? ''];
