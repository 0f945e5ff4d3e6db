import type { Importer } from './importer.js';

/** Every importer, by its server's `type`. Each is loaded only when it is used. */
export const IMPORTERS: Readonly<Record<string, () => Promise<Importer>>> = {
  bacnet: async () => (await import('./bacnet.js')).importBacnet,
  knx: async () => (await import('./knx.js')).importKnx,
};
