// Group and individual addresses. On the bus each is a number of 16 bits.

/** How ETS writes a project's group addresses: 1/2/3, 1/515 or 2563. */
export type GroupStyle = 'threeLevel' | 'twoLevel' | 'free';

const GROUP_BITS = { threeLevel: [5, 3, 8], twoLevel: [5, 11], free: [16] } as const;
const INDIVIDUAL_BITS = [4, 4, 8];

function pack(parts: readonly string[], widths: readonly number[]): number | undefined {
  if (parts.length !== widths.length) return undefined;
  let address = 0;
  for (const [index, width] of widths.entries()) {
    const part = parts[index]?.trim() ?? '';
    if (!/^\d{1,5}$/.test(part) || Number(part) >= 2 ** width) return undefined;
    address = (address << width) | Number(part);
  }
  return address;
}

function unpack(address: number, widths: readonly number[]): number[] {
  let below = 16;
  return widths.map((width) => (address >> (below -= width)) & (2 ** width - 1));
}

export function styleOf(text: string): GroupStyle {
  const levels = text.split('/').length;
  return levels === 1 ? 'free' : levels === 2 ? 'twoLevel' : 'threeLevel';
}

/** Takes any of the three styles. 0/0/0 is the broadcast address, and no group. */
export const parseGroupAddress = (text: string): number | undefined =>
  pack(text.split('/'), GROUP_BITS[styleOf(text)]) || undefined;

export const formatGroupAddress = (address: number, style: GroupStyle = 'threeLevel'): string =>
  unpack(address, GROUP_BITS[style]).join('/');

export const parseIndividualAddress = (text: string): number | undefined => pack(text.split('.'), INDIVIDUAL_BITS);

export const formatIndividualAddress = (address: number): string => unpack(address, INDIVIDUAL_BITS).join('.');
