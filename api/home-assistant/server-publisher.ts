import { z } from 'zod';
import type { Turn } from '../../actors/core/turn.js';
import type { Log } from '../../actors/log.js';
import { realClock } from '../../actors/runtime/clock.js';
import { scrub } from '../../actors/runtime/deployment.js';
import type { ActiveRuntime } from '../../actors/runtime/runtime.js';
import type { Namespace } from '../../drivers/mqtt/publishing/discovery-config.js';
import { EntityPublisher } from '../../drivers/mqtt/publishing/entity-publisher.js';
import type { MqttSettings } from '../../drivers/mqtt/settings.js';
import { parseJson } from '../../machines/common/parse-json.js';
import { DRIVER_MEMORY } from '../../machines/connections/addresses.js';
import type { Controller } from '../controller/controller.js';
import { PUBLISHED_AS, publishedAs, publishing } from './publishing-servers.js';
import { SiteFollower } from './site-follower.js';

const MOST_NAMESPACES_KEPT = 3;
const namespaces = z.array(z.object({ prefix: z.string(), site: z.string() }));

/** A reload that leaves this as it is keeps the connection, so that nothing becomes unavailable. */
export function connectionKey(settings: MqttSettings): string {
  const { url, username, password, clientId, tls, pem } = settings;
  const { prefix, site } = publishing(settings) ?? {};
  return JSON.stringify([url, username, password, clientId, tls, pem, prefix, site]);
}

/** The publishing of one MQTT server, for as long as one runtime is active. */
export class ServerPublisher {
  private readonly publisher: EntityPublisher;
  private readonly namespace: Namespace | undefined;
  private readonly former: readonly Namespace[];
  private follower: SiteFollower | undefined;

  constructor(
    private readonly controller: Controller,
    private readonly runtime: ActiveRuntime,
    private readonly server: string,
    private readonly settings: MqttSettings,
  ) {
    const own = publishing(settings);
    this.namespace = own && { prefix: own.prefix, site: own.site };
    this.former = (parseJson(namespaces, publishedAs(runtime.state, server)) ?? []).filter(
      ({ prefix, site }) => prefix !== own?.prefix || site !== own.site,
    );
    const { folder, config } = controller.site;
    this.publisher = new EntityPublisher({
      ...{ settings, namespace: this.namespace, former: this.former, clock: realClock, log: this.log },
      identity: { server, siteFolder: folder, pairName: config.failover?.name },
      tidied: () => {
        this.remember([]);
        if (!this.namespace) this.stop();
      },
    });
  }

  start(): void {
    this.remember(this.former);
    this.follow(this.settings);
    this.publisher.start();
  }

  /** Takes the lists of a reloaded site. */
  follow(settings: MqttSettings): void {
    const [own, { entities }] = [publishing(settings), this.publisher];
    this.follower?.stop();
    this.follower = own && entities && new SiteFollower(this.controller, this.server, own, entities, this.log);
    this.follower?.list();
  }

  handled(turn: Turn): void {
    this.follower?.handled(turn);
  }

  stop(): void {
    this.follower?.stop();
    this.publisher.stop();
  }

  private readonly log: Log = (level, message) =>
    this.controller.log(level, `${this.server}: Home Assistant: ${scrub(message, this.controller.site.secrets)}`);

  private remember(former: readonly Namespace[]): void {
    const { runtime, server, namespace } = this;
    const kept = [...former, ...(namespace ? [namespace] : [])]
      .filter(({ prefix, site }) => [prefix, site].every((text) => scrub(text, this.controller.site.secrets) === text))
      .slice(-MOST_NAMESPACES_KEPT);
    const json = kept.length > 0 ? JSON.stringify(kept) : undefined;
    if (json === publishedAs(runtime.state, server)) return;
    runtime.submit({ type: 'message', to: DRIVER_MEMORY.name, message: [server, PUBLISHED_AS, json ?? null] });
    runtime.flush();
  }
}
