import type { Inventory } from './inventory.js';
import { BROADCAST_ROW, GROUP_ROW, OUTPUT_ROW, type PointNames, type PointRow } from './rows.js';
import type { DueluxSettings } from './settings.js';
import type { Signal } from './signals.js';

/** Devices that are only assumed, because the map cannot tell what is there, are left out. */
export function discoveredLights(settings: DueluxSettings, inventory: Inventory, names: PointNames): string[] {
  const { groupdiscovery, outputdiscovery, installation, registers } = settings;
  const listed = (row: PointRow, isWanted: boolean, proof: Signal): string[] =>
    isWanted && registers?.signals[row.signal] && (installation ?? registers.signals[proof])
      ? inventory[row.of].map((at) => names.spell(row, at))
      : [];
  return [
    ...listed(GROUP_ROW, groupdiscovery, 'groupPresent'),
    ...listed(OUTPUT_ROW, outputdiscovery, 'outputPresent'),
    ...listed(BROADCAST_ROW, outputdiscovery, 'outputPresent'),
  ];
}
