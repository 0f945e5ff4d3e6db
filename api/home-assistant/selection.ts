import { siteTopic, type Namespace } from '../../drivers/mqtt/publishing/discovery-config.js';
import { splitPoint, SYSTEM_SERVER } from '../../machines/datapoints.js';
import { missingPoint } from '../../machines/site/check-points.js';
import { builtInAlarms } from '../alarms/known-alarms.js';
import type { PointCatalogue } from '../controller/point-catalogue.js';
import { EntryList, FAMILY_PREFIXES, memberOf, subjectOf, type Family, type FamilyMember } from './entries.js';
import type { HomeAssistantSettings } from './publishing-servers.js';
import { declaredNames } from './site-members.js';

export interface ChosenMember extends FamilyMember {
  /** As its entry has it, since a topic keeps its case. */
  readonly spelled: string;
  readonly isWritable: boolean;
}

/** A server that subscribes to everything reads what is published. Publishing that again would never end. */
function isEcho({ prefix, site }: Namespace, { family, name }: FamilyMember): boolean {
  const { point } = splitPoint(name);
  return family === 'io' && [siteTopic(site, ''), `${prefix}/`].some((start) => point.startsWith(start.toLowerCase()));
}

/** What `publish` and `writable` choose of a running site. */
export class PublishSelection {
  private readonly published: EntryList;
  private readonly writable: EntryList;
  /** The subjects that have been looked at, chosen or not. */
  private seen = new Set<string>();

  constructor(private readonly settings: HomeAssistantSettings) {
    this.published = new EntryList([...settings.writable, ...settings.publish]);
    this.writable = new EntryList(settings.writable);
  }

  /** Whether the last `list` would have had this subject, had it been there. Says so once. */
  isNews(subject: string): boolean {
    if (this.seen.has(subject)) return false;
    const member = memberOf(subject);
    if (!member) return false;
    this.seen.add(subject);
    return this.published.find(member) !== undefined && !isEcho(this.settings, member);
  }

  /** Those that are named in full come first. */
  list(catalogue: PointCatalogue): ChosenMember[] {
    const [named, matched]: [ChosenMember[], ChosenMember[]] = [[], []];
    this.seen = new Set();
    for (const family of new Set([...this.published.exact.values(), ...this.published.patterns].map((e) => e.family))) {
      for (const name of new Set(this.namesOf(family, catalogue))) {
        const member = { family, name };
        this.seen.add(subjectOf(member));
        const entry = this.published.find(member);
        if (!entry || isEcho(this.settings, member)) continue;
        const isWritable = this.writable.find(member) !== undefined;
        (entry.isPattern ? matched : named).push({
          ...member,
          spelled: entry.isPattern ? name : entry.spelled,
          isWritable,
        });
      }
    }
    return [...named, ...matched];
  }

  private *namesOf(family: Family, catalogue: PointCatalogue): Iterable<string> {
    const { state } = catalogue;
    const { site } = state;
    const named = [...this.published.exact.values()].filter((entry) => entry.family === family).map(({ name }) => name);
    if (family === 'io') {
      // The values of a server that has been removed may still be stored.
      const hasServer = (server: string): boolean => server === SYSTEM_SERVER || site.points.has(server);
      for (const name of catalogue.names()) if (hasServer(splitPoint(name).server)) yield name;
      return yield* named.filter((name) => name.includes('.') && !missingPoint(site, name));
    }
    yield* declaredNames(site, family);
    if (family === 'timer') return;
    if (family === 'alarm') for (const { name } of builtInAlarms(state)) yield name;
    // A script, a program or a request may give these a state later.
    yield* named.filter((name) => family === 'variable' || site.ruleSet.writes(subjectOf({ family, name })));
    const prefix = FAMILY_PREFIXES[family];
    for (const subject of state.values.keys()) if (subject.startsWith(prefix)) yield subject.slice(prefix.length);
  }
}
