import { z } from 'zod';
import { parseJson } from '../../../machines/common/parse-json.js';
import type { BrokerMessage } from '../framer.js';
import { isOwnConfig } from '../own-entities.js';
import { covers, publishFault } from '../topics.js';
import { clientTopic, entityTopic, ONLINE, statusTopic, type Namespace } from './discovery-config.js';

export const MOST_TOPICS_FOUND = 50_000;
const LONGEST_PAYLOAD_KEPT = 100;

const configFilter = ({ prefix }: Namespace): string => `${prefix}/+/+/config`;
const stateFilters = ({ site }: Namespace): string[] => [
  entityTopic(site, '+', 'state'),
  entityTopic(site, '+', 'available'),
  statusTopic(site),
  clientTopic(site),
];

interface FoundTopic {
  readonly site: string;
  readonly isConfig: boolean;
  readonly payload: string | undefined;
}

function isConfigOf(namespace: Namespace, { topic, payload }: BrokerMessage): boolean {
  const { site } = namespace;
  const isCandidate = topic.includes(`/${site}-`) && covers(configFilter(namespace), topic);
  return isCandidate && isOwnConfig(site, parseJson(z.unknown(), payload));
}

/** Finds what the broker retains of a site. So what is no longer published can be removed, whenever it was dropped. */
export class RetainedSurvey {
  readonly filters: readonly string[];
  private readonly topics = new Map<string, FoundTopic>();

  constructor(private readonly namespaces: readonly Namespace[]) {
    // The short answers come first, so that the bound never hides who publishes.
    const marks = namespaces.flatMap(({ site }) => [statusTopic(site), clientTopic(site)]);
    this.filters = [...new Set([...marks, ...namespaces.map(configFilter), ...namespaces.flatMap(stateFilters)])];
  }

  add(message: BrokerMessage): void {
    const { topic, payload } = message;
    if (this.topics.size >= MOST_TOPICS_FOUND || publishFault(topic) !== undefined) return;
    for (const namespace of this.namespaces) {
      const isConfig = isConfigOf(namespace, message);
      if (isConfig || stateFilters(namespace).some((filter) => covers(filter, topic)))
        this.topics.set(topic, { site: namespace.site, isConfig, payload: payload?.slice(0, LONGEST_PAYLOAD_KEPT) });
    }
  }

  /** The configs come first, so that an entity goes before its state does. */
  found(isWanted: (site: string) => boolean): string[] {
    return [...this.topics]
      .filter(([, { site }]) => isWanted(site))
      .sort(([, a], [, b]) => Number(b.isConfig) - Number(a.isConfig))
      .map(([topic]) => topic);
  }

  /** Whether the last to publish as this site had another client id. */
  isOfAnother(site: string, clientId = ''): boolean {
    const last = this.topics.get(clientTopic(site))?.payload;
    return last !== undefined && last !== clientId.slice(0, LONGEST_PAYLOAD_KEPT);
  }

  isOnline(site: string): boolean {
    return this.topics.get(statusTopic(site))?.payload === ONLINE;
  }
}
