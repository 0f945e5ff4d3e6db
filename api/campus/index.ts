import type { Controller } from '../controller/controller.js';
import type { LoadedSite } from '../controller/load-site.js';

export async function attach(controller: Controller): Promise<void> {
  let attached: Promise<void> | undefined;
  const attachIfNeeded = async ({ config }: LoadedSite): Promise<void> => {
    if (Object.values(config.ioServers).some(({ type }) => type === 'nats'))
      await (attached ??= import('./publishers.js').then(({ attachCampus }) => attachCampus(controller)));
  };
  controller.on('reloaded', (site) => void attachIfNeeded(site));
  await attachIfNeeded(controller.site);
}
