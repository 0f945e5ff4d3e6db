// What passes between the console's page and the controller. Both come from one build, so none of it is public.
import type { AlarmView, HoldDetails } from '../../actors/state-view.js';
import type { Finding } from '../../machines/common/findings.js';
import type { Attribute } from '../../machines/console/attributes.js';
import type { Control } from '../../machines/console/controls.js';
import type { Role } from '../../machines/console/roles.js';
import type { ScheduleDraft } from '../../machines/console/schedule-draft.js';
import type { KeywordForm } from '../../machines/rules/keyword.js';
import type { PeriodFigures, TimedValue } from '../../machines/trends/thinning.js';
import type { ServerState } from '../types.js';
import type { Concern, Repeats } from './protocol/overview.js';
import type { RoomList, RoomSearch, ValueRow } from './protocol/rooms.js';

export type { RecordedEntry } from '../../actors/replay/archive.js';
export type { Keeper } from '../../actors/replay/keepers.js';
export type { TermSeen } from '../../actors/replay/terms-seen.js';
export type { WhatIf } from '../../actors/replay/what-if.js';
export type { ChainLink, Explanation } from '../../actors/replay/why.js';
export type { RuleExplanation, RuleOutcome } from '../../actors/replay/why-not.js';
export type { AlarmView, HoldDetails } from '../../actors/state-view.js';
export type { Control } from '../../machines/console/controls.js';
export type { DisplayView, EditorAction, OpenEditor, ProgramStatus } from '../../machines/programs/status.js';
export type { ExploreReport } from '../explore/report.js';
export type { SiteState } from '../types.js';
export type { AlarmHistory, AlarmRecord } from './protocol/alarms.js';
export type { PastTransition } from './protocol/machines.js';
export type { Concern } from './protocol/overview.js';
export type * from './protocol/rooms.js';
export type { ChartPoint } from './protocol/charts.js';
export type * from './protocol/logbook.js';
export type { AccountList, ListedAccount, PointChoices, ScheduleOutcome } from './protocol/editors.js';

export const LIVE_PATH = '/api/console/live';
export const TAB_HEADER = 'x-castellan-tab';
/** The controller sends something at least this often. */
export const HEARTBEAT_MS = 4000;
export const MOST_CHART_POINTS = 8;
/** How long the rule editor searches for a way to break a NEVER line. */
export const EXPLORE_SECONDS = 10;

export interface Identity {
  readonly name: string;
  readonly role: Role;
  /** Kept to some pages. */
  readonly isConfined: boolean;
}

export interface Welcome {
  readonly identity: Identity | null;
  readonly hasAccounts: boolean;
}

export interface Status {
  readonly state: string;
  readonly reason: string | null;
  readonly title: string;
  readonly zone: string;
  /** Changes when other rules, schedules or settings come into force. */
  readonly siteId: string;
  readonly pages: readonly { readonly name: string; readonly title: string }[];
  /** The views that only some sites have a use for. */
  readonly extras: readonly ('cameras' | 'programs')[];
  /** How many are in each state. All are 0 for an account that is kept to pages. */
  readonly alarms: Readonly<Record<AlarmView['state'], number>>;
  /** The most urgent one that is not shelved. */
  readonly firstAlarm: AlarmView | null;
  /** The worst few, and how many there are. */
  readonly concerns: Matches<Concern>;
  /** Wall time less elapsed time. */
  readonly clockOffsetMs: number;
}

export interface Coming {
  readonly at: number;
  readonly kind: 'schedule' | 'timer' | 'wait' | 'sun';
  readonly name: string;
  readonly what: string;
  readonly repeats?: Repeats | undefined;
}

export interface SunView {
  readonly isDay: boolean;
  readonly azimuth: number;
  readonly elevation: number;
  /** Of today. Null in a polar day or night. */
  readonly rise: number | null;
  readonly set: number | null;
  /** Today's elevation at each half hour from midnight to midnight, and how far along them it is now, from 0 to 1. */
  readonly course: readonly number[];
  readonly progress: number;
}

export interface Overview {
  readonly startedAt: number;
  readonly rules: number;
  readonly errors: number;
  readonly warnings: number;
  readonly servers: readonly (ServerState & { readonly name: string; readonly type: string })[];
  readonly leaks: readonly { readonly name: string; readonly state: string }[];
  readonly groups: readonly { readonly name: string; readonly isOn: boolean }[];
  readonly watts: string | null;
  readonly sun: SunView | null;
  readonly coming: readonly Coming[];
}

export interface ActorRow {
  readonly id: string;
  readonly kind: string;
  /** For a WHILE rule, its place. */
  readonly name: string;
  readonly state: string;
  readonly deadline: number | null;
}

export interface Search {
  readonly search: string;
  readonly limit: number;
}

/** The first `limit` of the `total` that match. */
export interface Matches<Row> {
  readonly rows: readonly Row[];
  readonly total: number;
}

export interface ControlView {
  /** Its address in requests. It changes with its declaration, so that a stale page cannot press another button. */
  readonly key: string;
  /** A container's own list is empty here: see `children`. */
  readonly control: Control;
  readonly attributes: Partial<Record<Attribute, string>>;
  readonly isStale: boolean;
  /** The one in force on its datapoint. */
  readonly hold?: HoldDetails | undefined;
  /** Of its datapoint. The control's own unit goes first. */
  readonly unit?: string | undefined;
  readonly decimals?: number | undefined;
  readonly children: readonly ControlView[];
}

/** What can be followed live: what each topic is asked with, and what it gives. */
export interface Topics {
  status: [null, Status];
  overview: [null, Overview];
  /** The number of the last input. */
  seq: [null, number];
  /** The most urgent first. */
  alarms: [Search, Matches<AlarmView>];
  rooms: [RoomSearch, RoomList];
  roomNames: [null, readonly string[]];
  values: [Search, Matches<ValueRow>];
  actors: [Search, Matches<ActorRow>];
  page: [string, { readonly title: string; readonly controls: readonly ControlView[] }];
}
export type Topic = keyof Topics;

/** From the page: all that it now follows, by keys of its own choosing. */
export type Following = Readonly<Record<string, readonly [topic: Topic, argument: unknown]>>;

export type TopicAnswer<Data = unknown> = { readonly data: Data } | { readonly error: string };

/** From the controller: its clock, and the answers that have changed. */
export interface LiveUpdate {
  readonly now: number;
  readonly answers: Readonly<Record<string, TopicAnswer>>;
}

/** The answer of `GET /api/console/trend?name&from&to[&most]`. Times are epoch milliseconds. */
export type Trend =
  | { readonly by: 'nothing'; readonly reason: string }
  | {
      readonly by: 'change';
      /** The last value lasts until here. */
      readonly untilAt: number;
      /** The value at the start of the range. */
      readonly before: string | null;
      readonly changes: readonly TimedValue[];
      /** There were more than `most`: the peaks are kept. */
      readonly isThinned: boolean;
      readonly commands: readonly TimedValue[];
      /** Where it had no value or was stale, or its server or the controller was away. */
      readonly gaps: readonly (readonly [fromAt: number, toAt: number])[];
    }
  /** For a long or old range. A period in which the value was never a number is left out. */
  | {
      readonly by: 'period';
      readonly untilAt: number;
      readonly periodMs: number;
      readonly periods: readonly PeriodFigures[];
    };

/** The answer of `GET /api/console/sparklines?names`, one name a line: the last 24 hours' means, null in a gap. */
export type Sparklines = Readonly<Record<string, readonly (number | null)[]>>;

export interface ScheduleScope {
  /** Null for every group. */
  readonly groups: readonly string[] | null;
  /** False for `noedit`: rules can be changed, but not added, removed, reordered or moved to another group. */
  readonly mayRearrange: boolean;
  readonly onlyTriggers: boolean;
}

/** From and to in minutes of the site's clock, the group's state, and the index of the deciding rule. */
export type Stretch = readonly [from: number, to: number, state: string, rule: number | null];

export interface Week {
  readonly days: readonly { readonly date: string; readonly stretches: readonly Stretch[] }[];
}

export interface ListedRule {
  /** Its place in schedules.yaml. */
  readonly index: number;
  readonly draft: ScheduleDraft;
  readonly warning?: string | undefined;
}

export interface ScheduleList {
  readonly version: string;
  readonly scope: ScheduleScope;
  readonly hasSun: boolean;
  /** The names of the site's calendars. */
  readonly calendars: readonly string[];
  /** Why nothing can be saved, if that is so. */
  readonly locked: string | null;
  readonly rules: readonly ListedRule[];
}

export interface RuleFiles {
  readonly files: readonly { readonly name: string; readonly errors: number; readonly warnings: number }[];
  /** The findings in the site's other files. */
  readonly elsewhere: readonly Finding[];
  readonly keywords: readonly { readonly name: string; readonly forms: readonly KeywordForm[] }[];
}

export interface RuleFileText {
  readonly text: string;
  readonly version: string;
  readonly locked: string | null;
}
