import type { ActiveRuntime } from '../../actors/runtime/runtime.js';
import { messageOf } from '../../machines/common/text.js';
import type { Controller } from '../controller/controller.js';
import { mqttServers, publishedAs, publishing } from './publishing-servers.js';
import { connectionKey, ServerPublisher } from './server-publisher.js';

/** Publishes to Home Assistant for as long as the rules run, and so never on a standby. */
export function attachPublishers(controller: Controller): void {
  /** By the server's name and its connection's settings. */
  const publishers = new Map<string, ServerPublisher>();
  let served: ActiveRuntime | undefined;

  function update(isReload: boolean): void {
    const runtime = controller.health.state === 'stopping' ? undefined : controller.runtime;
    const wanted = new Map(
      (runtime ? mqttServers(controller.site) : [])
        .filter(([server, settings]) => publishing(settings) ?? publishedAs(runtime?.state, server))
        .map(([server, settings]) => [`${server} ${connectionKey(settings)}`, { server, settings }]),
    );
    for (const [key, publisher] of publishers) {
      if (runtime === served && wanted.has(key)) continue;
      publishers.delete(key);
      publisher.stop();
    }
    served = runtime;
    for (const [key, { server, settings }] of wanted) {
      if (isReload) publishers.get(key)?.follow(settings);
      if (!runtime || publishers.has(key)) continue;
      const publisher = new ServerPublisher(controller, runtime, server, settings);
      publishers.set(key, publisher);
      publisher.start();
    }
  }

  // Later, since a publisher submits an input when it starts, and the lifecycle may change in the middle of a commit.
  const updateSoon = (isReload = false): void =>
    queueMicrotask(() => {
      try {
        update(isReload);
      } catch (error) {
        controller.log('error', `internal error: ${messageOf(error)}`);
      }
    });

  controller.lifecycle.subscribe(() => updateSoon());
  controller.on('deposed', () => updateSoon()).on('reloaded', () => updateSoon(true));
  controller.on('handled', (turn) => publishers.forEach((publisher) => publisher.handled(turn)));
  controller.onStop(() => update(false));
  updateSoon();
}
