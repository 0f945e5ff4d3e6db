import { basename } from 'node:path';
import { z } from 'zod';
import { scrub } from '../../actors/runtime/deployment.js';
import type { StateView } from '../../actors/state-view.js';
import { pointSubject } from '../../machines/rules/subjects.js';
import { byUrgency, countByState } from '../alarms/urgency.js';
import type { Controller } from '../controller/controller.js';
import { hasPrograms, type LoadedSite } from '../controller/load-site.js';
import { catalogueOf } from '../controller/point-catalogue.js';
import type { Caller } from '../http/access.js';
import { HttpError } from '../http/http-error.js';
import { readBody } from '../http/read-request.js';
import type { Status, Topic, Topics } from '../web/protocol.js';
import { concernsOf } from './concerns.js';
import { LastChanges } from './last-changes.js';
import { listActors, listAlarms, listValues } from './lists.js';
import { overview } from './overview.js';
import { titleOf, type Pages, type Viewer } from './pages.js';
import { Rooms } from './rooms.js';

const MOST_ROWS = 2000;
const MOST_CONCERNS = 12;

type AlarmStatus = Pick<Status, 'alarms' | 'firstAlarm'>;
const NO_ALARMS: AlarmStatus = { alarms: countByState([]), firstAlarm: null };

const search = z.object({ search: z.string().max(256), limit: z.number().int().min(1).max(MOST_ROWS) });
const roomSearch = search.extend({ room: z.string().max(1024).optional(), onlyUnusual: z.boolean().optional() });

/** These topics depend on the caller. The others are shared, and closed to accounts that are kept to pages. */
export const isPersonal = (topic: Topic): boolean => topic === 'status' || topic === 'page';

const extrasOf = (site: LoadedSite): Status['extras'] => [
  ...(Object.keys(site.config.cameras).length > 0 ? (['cameras'] as const) : []),
  ...(hasPrograms(site) ? (['programs'] as const) : []),
];

export class TopicReader {
  /** Every open console asks for its own status, so the alarms are counted once for each input. */
  private counted: { state: StateView; seq: number; alarms: AlarmStatus } | undefined;
  private readonly rooms = new Rooms();
  /** Made when the table is first opened, so that until then inputs pay nothing for it. */
  private lastChanges: LastChanges | undefined;
  private lastStale: LastChanges | undefined;

  constructor(
    private readonly controller: Controller,
    private readonly pages: Pages,
    private readonly startedAt: number,
  ) {}

  /** Rises when an answer has changed without an input. */
  get revision(): number {
    return (this.lastChanges?.revision ?? 0) + (this.lastStale?.revision ?? 0);
  }

  private readonly silenceOf = (point: string): number | undefined => {
    const change = (this.lastStale ??= new LastChanges(this.controller, 'staleness')).of(pointSubject(point));
    return change && 'at' in change ? change.at - this.controller.state.silentMs(point) : undefined;
  };

  read(topic: Topic, argument: unknown, viewer: Viewer): Topics[Topic][1] {
    const { controller, pages } = this;
    switch (topic) {
      case 'status':
        return this.status(viewer.caller);
      case 'page': {
        const name = readBody(z.string(), argument);
        return { title: titleOf(name, pages.find(viewer.caller, name)), controls: pages.view(viewer, name) };
      }
      case 'overview':
        return overview(controller, this.startedAt);
      case 'seq':
        return controller.state.lastInput.seq;
      case 'alarms':
        return listAlarms(controller.state, readBody(search, argument));
      case 'rooms':
        return this.rooms.list(catalogueOf(controller), readBody(roomSearch, argument), this.silenceOf);
      case 'roomNames':
        return this.rooms.names(catalogueOf(controller));
      case 'values': {
        const changes = (this.lastChanges ??= new LastChanges(controller));
        return listValues(
          catalogueOf(controller),
          readBody(search, argument),
          (subject) => changes.of(subject),
          this.silenceOf,
        );
      }
      case 'actors':
        return listActors(controller.state, readBody(search, argument));
      default:
        throw new HttpError(404, 'there is no such topic; load the page again');
    }
  }

  private status(caller: Caller): Status {
    const { site, folder, secrets } = this.controller.site;
    const { state, reason } = this.controller.health;
    const alarms = caller.pages ? NO_ALARMS : this.alarmStatus();
    const concerns = caller.pages ? [] : concernsOf(this.controller, alarms.alarms);
    return {
      state,
      reason: reason && scrub(reason, secrets),
      title: basename(folder),
      zone: site.zone.name,
      siteId: site.source.id,
      pages: this.pages.openTo(caller).map(([name, page]) => ({ name, title: titleOf(name, page) })),
      extras: caller.pages ? [] : extrasOf(this.controller.site),
      ...alarms,
      concerns: { rows: concerns.slice(0, MOST_CONCERNS), total: concerns.length },
      clockOffsetMs: this.controller.stateIfAny?.lastInput.offsetMs ?? 0,
    };
  }

  private alarmStatus(): AlarmStatus {
    const state = this.controller.stateIfAny;
    if (!state) return NO_ALARMS;
    const { seq } = state.lastInput;
    if (this.counted?.state !== state || this.counted.seq !== seq) {
      const all = state.alarms();
      const firstAlarm = all.sort(byUrgency).find((alarm) => alarm.state !== 'shelved') ?? null;
      this.counted = { state, seq, alarms: { alarms: countByState(all), firstAlarm } };
    }
    return this.counted.alarms;
  }
}
