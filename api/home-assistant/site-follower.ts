import type { Turn } from '../../actors/core/turn.js';
import { QuietLog, type Log } from '../../actors/log.js';
import { realClock, type Cancel } from '../../actors/runtime/clock.js';
import { asChange, asStale } from '../../actors/steps.js';
import type { PublishedEntities } from '../../drivers/mqtt/publishing/published-entities.js';
import { MINUTE_MS, SECOND_MS } from '../../machines/common/durations.js';
import { messageOf } from '../../machines/common/text.js';
import { pointSubject } from '../../machines/rules/subjects.js';
import type { Controller } from '../controller/controller.js';
import { catalogueOf } from '../controller/point-catalogue.js';
import { HomeAssistantCommands } from './commands.js';
import { entitiesOf } from './entities.js';
import type { HomeAssistantSettings } from './publishing-servers.js';
import { PublishSelection } from './selection.js';

export const MOST_PUBLISHED_ENTITIES = 5000;
/** Listing is slow on a large site, so new names wait this long for others. */
const NEWS_MS = SECOND_MS;
/** Nothing announces an edit of systemtopo.txt, or a new label from a device. */
const RELIST_MS = MINUTE_MS;

/** Tells one server's entities what happens in the running site. */
export class SiteFollower {
  private readonly selection: PublishSelection;
  private readonly commands: HomeAssistantCommands;
  private readonly quiet: QuietLog;
  private cancelListing: Cancel | undefined;
  private hasNews = false;

  constructor(
    private readonly controller: Controller,
    server: string,
    settings: HomeAssistantSettings,
    private readonly entities: PublishedEntities,
    log: Log,
  ) {
    this.selection = new PublishSelection(settings);
    this.commands = new HomeAssistantCommands(controller, server);
    this.quiet = new QuietLog(log);
  }

  list(): void {
    this.hasNews = false;
    this.listAfter(RELIST_MS);
    const catalogue = catalogueOf(this.controller);
    const members = this.selection.list(catalogue);
    const entities = members
      .slice(0, MOST_PUBLISHED_ENTITIES + 1)
      .flatMap((each) => entitiesOf(catalogue, this.commands, each));
    if (entities.length > MOST_PUBLISHED_ENTITIES)
      this.quiet.write('warn', `only the first ${MOST_PUBLISHED_ENTITIES} entities are published: narrow the patterns`);
    this.entities.replace(entities.slice(0, MOST_PUBLISHED_ENTITIES));
  }

  handled({ input, steps }: Turn): void {
    // All of a server's datapoints go stale or fresh with its link, and that leaves no step for each.
    if (input.type === 'link') this.entities.touchAll();
    for (const step of steps) {
      const stale = asStale(step);
      const subject = stale ? pointSubject(stale.point) : asChange(step)?.subject;
      if (subject === undefined) continue;
      if (subject.endsWith('.connection')) this.entities.touchAll();
      else this.entities.touch(subject);
      if (this.hasNews || !this.selection.isNews(subject)) continue;
      this.hasNews = true;
      this.listAfter(NEWS_MS);
    }
  }

  stop(): void {
    this.cancelListing?.();
  }

  private listAfter(delayMs: number): void {
    this.cancelListing?.();
    this.cancelListing = realClock.after(delayMs, () => {
      try {
        this.list();
      } catch (error) {
        this.quiet.write('error', `the entities were not listed: ${messageOf(error)}`);
      }
    });
  }
}
