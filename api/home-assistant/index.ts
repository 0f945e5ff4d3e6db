import type { Finding } from '../../machines/common/findings.js';
import { messageOf } from '../../machines/common/text.js';
import type { Controller } from '../controller/controller.js';
import type { LoadedSite } from '../controller/load-site.js';
import { mqttServers, publishedAs, publishing } from './publishing-servers.js';

export async function attach(controller: Controller): Promise<void> {
  let attached: Promise<void> | undefined;
  const attachIfNeeded = async (): Promise<void> => {
    const state = controller.runtime?.state;
    if (mqttServers(controller.site).some(([server, settings]) => publishing(settings) ?? publishedAs(state, server)))
      await (attached ??= import('./publishers.js').then(({ attachPublishers }) => attachPublishers(controller)));
  };
  const look = (): void =>
    void attachIfNeeded().catch((error: unknown) => controller.log('error', `internal error: ${messageOf(error)}`));
  controller.on('reloaded', look).on('activated', look);
  await attachIfNeeded();
}

export async function check(site: LoadedSite): Promise<Finding[]> {
  if (!mqttServers(site).some(([, settings]) => publishing(settings))) return [];
  return (await import('./check-publishing.js')).checkPublishing(site);
}
