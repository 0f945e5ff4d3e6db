import { Behaviour } from '../behaviour.js';
import { Sun } from '../calendar/sun.js';
import { Zone } from '../calendar/zone.js';
import { fileUnder } from '../common/lists.js';
import { memoryIn } from '../connections/addresses.js';
import { CONNECTION_POINT, READ_ONLY, type DriverMemory, type PointTable } from '../datapoints.js';
import { RuleSet } from '../rules/rule-set.js';
import type { RuleFile } from '../rules/rule.js';
import type { Engine } from '../rules/scripts/engine.js';
import type { ParseJs } from '../rules/scripts/syntax.js';
import { ScheduleGroup } from '../schedules/schedule-group.js';
import type { ScheduleRule } from '../schedules/schedule-rule.js';
import type { SiteConfig } from './config.js';
import { PointSettingsTable } from './point-settings.js';
import type { SiteFacts } from './site-facts.js';

/** All that the core's decisions depend on, as plain data and without secrets. The journal keeps each version. */
export interface SiteSource {
  /** A hash of the rest. */
  readonly id: string;
  /** See `CORRECTIONS`. The sites of the first release have none, which means 1. */
  readonly behaviour?: number;
  readonly config: SiteConfig;
  readonly schedules: readonly ScheduleRule[];
  readonly ruleFiles: readonly RuleFile[];
}

/** A site compiled for the core. */
export interface Site extends SiteFacts {
  readonly source: SiteSource;
  readonly ruleSet: RuleSet;
  readonly engine?: Engine | undefined;
}

/** What is loaded only for a site that has JavaScript. */
export interface ScriptTools {
  readonly parseJs: ParseJs;
  readonly engine: Engine;
}

function withConnection(table: PointTable): PointTable {
  const { withMemory } = table;
  const lookUp: PointTable = (point) => (point === CONNECTION_POINT ? READ_ONLY : table(point));
  return Object.defineProperties(lookUp, {
    listed: { get: () => table.listed },
    withMemory: { value: withMemory && ((memory: DriverMemory) => withConnection(withMemory(memory))) },
  });
}

/** The servers whose devices announce their datapoints. */
export const discoveringServers = ({ points }: Site): string[] =>
  [...points].flatMap(([server, { withMemory }]) => (withMemory ? server : []));

/** The site with the datapoints that its drivers have discovered. It follows `values` as they change. */
export function withDiscoveries(site: Site, values: ReadonlyMap<string, string>): Site {
  if (discoveringServers(site).length === 0) return site;
  const tables = [...site.points].map(
    ([server, table]) => [server, table.withMemory?.(memoryIn(values, server)) ?? table] as const,
  );
  return { ...site, points: new Map(tables) };
}

export function compileSite(source: SiteSource, tables: ReadonlyMap<string, PointTable>, tools?: ScriptTools): Site {
  const { config } = source;
  const zone = new Zone(config.timezone);
  const behaviour = new Behaviour(source.behaviour ?? 1);
  const sun = config.location && new Sun({ ...config.location, ...config.sun }, behaviour);
  const rulesByGroup = new Map<string, ScheduleRule[]>();
  for (const rule of source.schedules) fileUnder(rulesByGroup, rule.group, rule);
  const groups = new Map(
    [...rulesByGroup].map(([name, rules]) => [name, new ScheduleGroup(name, rules, { zone, sun })]),
  );
  const points = new Map([...tables].map(([server, table]) => [server, withConnection(table)]));
  const ruleSet = RuleSet.compile(source.ruleFiles, tools?.parseJs, behaviour);
  const pointSettings = new PointSettingsTable(config.points);
  return { source, behaviour, pointSettings, config, zone, sun, groups, points, ruleSet, engine: tools?.engine };
}
