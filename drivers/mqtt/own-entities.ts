import { z } from 'zod';

export const ORIGIN_NAME = 'Castellan';

const marks = z.object({ origin: z.object({ name: z.literal(ORIGIN_NAME) }), unique_id: z.string() });

/** Whether the site with this `homeAssistant.site` has published a discovery config. */
export const isOwnConfig = (site: string, config: unknown): boolean =>
  marks.safeParse(config).data?.unique_id.startsWith(`${site}-`) === true;
