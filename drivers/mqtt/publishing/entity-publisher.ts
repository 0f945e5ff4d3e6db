import type { IClientOptions } from 'mqtt';
import { QuietLog, type Log } from '../../../actors/log.js';
import type { Cancel, Clock } from '../../../actors/runtime/clock.js';
import { backOff } from '../../../machines/common/back-off.js';
import { SECOND_MS } from '../../../machines/common/durations.js';
import { messageOf } from '../../../machines/common/text.js';
import { parseAddress } from '../address.js';
import type { MqttSettings } from '../settings.js';
import { covers } from '../topics.js';
import { clientOptions, openSocket, type ClientIdentity } from '../transport.js';
import { PublishingConnection } from './connection.js';
import { clientTopic, entityTopic, OFFLINE, ONLINE, statusTopic, type Namespace } from './discovery-config.js';
import { PublishedEntities } from './published-entities.js';
import { RetainedSurvey } from './retained-survey.js';
import { RetainedTopics } from './retained-topics.js';

const FIRST_PAUSE_MS = SECOND_MS / 4;
const LONGEST_PAUSE_MS = 30 * SECOND_MS;

export interface EntityPublisherParts {
  readonly settings: MqttSettings;
  readonly identity: ClientIdentity;
  /** Undefined where the site publishes no more, and only removes what it has left. */
  readonly namespace: Namespace | undefined;
  /** Where it has published before. */
  readonly former: readonly Namespace[];
  readonly clock: Clock;
  readonly log: Log;
  /** The broker has all that is published, and nothing else of this site. */
  tidied(): void;
}

/** Shows a site's entities on one broker, and reconnects until it is stopped. */
export class EntityPublisher {
  readonly entities: PublishedEntities | undefined;
  private readonly topics = new RetainedTopics();
  private readonly faults: QuietLog;
  private connection: PublishingConnection | undefined;
  private cancelPause: Cancel | undefined;
  private failures = 0;

  constructor(private readonly parts: EntityPublisherParts) {
    const { namespace, clock, log } = parts;
    this.faults = new QuietLog(log);
    this.entities = namespace && new PublishedEntities(namespace, this.topics, clock, log);
  }

  start(): void {
    try {
      this.connect();
    } catch (error) {
      this.retry(messageOf(error));
    }
  }

  stop(): void {
    this.cancelPause?.();
    this.connection?.close();
    this.topics.disconnect();
    this.entities?.close();
  }

  private connect(): void {
    const { settings, identity, namespace, former, clock, log } = this.parts;
    const address = parseAddress(settings.url);
    if (!address) throw new Error('the url is not the address of a broker');
    const options = clientOptions(address, this.ownSettings(), { ...identity, server: `${identity.server} ha` });
    const commands = namespace ? [entityTopic(namespace.site, '+', 'set')] : [];
    const survey = new RetainedSurvey([...former, ...(namespace ? [namespace] : [])]);
    const connection = new PublishingConnection(openSocket(address, settings), options, {
      clock,
      log,
      connected: () =>
        connection.subscriber.subscribe([...survey.filters, ...commands], () =>
          this.publishAll(connection, survey, options),
        ),
      message: (message) => {
        if (commands.some((filter) => covers(filter, message.topic))) this.entities?.command(message);
        else if (message.isRetained) survey.add(message);
      },
      lost: (reason) => this.retry(reason),
    });
    this.connection = connection;
  }

  private ownSettings(): MqttSettings {
    const { settings, namespace } = this.parts;
    return {
      ...settings,
      clientId: settings.clientId ? `${settings.clientId}-ha` : undefined,
      persistentSession: false,
      will: namespace && { topic: statusTopic(namespace.site), payload: OFFLINE, onlinePayload: ONLINE, retain: true },
    };
  }

  private publishAll(connection: PublishingConnection, survey: RetainedSurvey, { clientId }: IClientOptions): void {
    const { namespace, log } = this.parts;
    const site = namespace?.site ?? '';
    if (survey.isOnline(site) && survey.isOfAnother(site, clientId)) {
      connection.leave();
      return this.retry(`another controller is online on ${statusTopic(site)}: give each its own homeAssistant.site`);
    }
    connection.subscriber.unsubscribe(survey.filters);
    if (namespace) {
      this.topics.set(clientTopic(site), clientId);
      this.topics.set(statusTopic(site), ONLINE);
    }
    // A former id may be another site's by now.
    const found = survey.found((each) => each === site || !survey.isOfAnother(each, clientId));
    // The status goes last, so that no value of an earlier run passes for a present one.
    this.topics.connect(connection.send, found, statusTopic(site), () => {
      if (this.failures > 0) log('info', 'publishing has resumed');
      this.failures = 0;
      this.faults.clear();
      this.parts.tidied();
    });
  }

  private retry(reason: string): void {
    this.topics.disconnect();
    this.faults.write('warn', `nothing is published for now: ${reason}`);
    const pauseMs = backOff(this.failures++, FIRST_PAUSE_MS, LONGEST_PAUSE_MS);
    this.cancelPause = this.parts.clock.after(pauseMs, () => this.start());
  }
}
