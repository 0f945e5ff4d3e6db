import { z } from 'zod';
import { alarmsSection } from './sections/alarms.js';
import { backupsSection } from './sections/backups.js';
import { calendarsSection } from './sections/calendars.js';
import { camerasSection } from './sections/cameras.js';
import { dataLoggersSection } from './sections/data-loggers.js';
import { failoverSection } from './sections/failover.js';
import { fileLogSection } from './sections/file-log.js';
import { heartbeatSection } from './sections/heartbeat.js';
import { historySection } from './sections/history.js';
import { httpSection } from './sections/http.js';
import { ioServersSection } from './sections/io-servers.js';
import { ioStartOrderSection } from './sections/io-start-order.js';
import { journalSection } from './sections/journal.js';
import { leakDetectorsSection } from './sections/leak-detectors.js';
import { locationSection } from './sections/location.js';
import { mailSection } from './sections/mail.js';
import { pagesSection } from './sections/pages.js';
import { pointsSection } from './sections/points.js';
import { presenceSection } from './sections/presence.js';
import { programsSection } from './sections/programs.js';
import { rulesSection } from './sections/rules.js';
import { storageSection } from './sections/storage.js';
import { sunSection } from './sections/sun.js';
import { timezoneSection } from './sections/timezone.js';
import { urlSection } from './sections/url.js';

export const SITE_FILE = 'site.yaml';
export const CONFIG_VERSION = 1;

export const siteConfigSchema = z.strictObject({
  version: z.preprocess(
    (value) => (value === '1' ? 1 : value),
    z.literal(CONFIG_VERSION, {
      error: (issue) => (issue.input === undefined ? undefined : `this Castellan reads version ${CONFIG_VERSION}`),
    }),
  ),
  // A site's id is a hash of its settings in this order, so a new key goes last.
  timezone: timezoneSection,
  location: locationSection,
  sun: sunSection,
  http: httpSection,
  rules: rulesSection,
  storage: storageSection,
  ioServers: ioServersSection,
  dataLoggers: dataLoggersSection,
  leakDetectors: leakDetectorsSection,
  mail: mailSection,
  url: urlSection,
  fileLog: fileLogSection,
  presence: presenceSection,
  cameras: camerasSection,
  pages: pagesSection,
  programs: programsSection,
  journal: journalSection,
  ioStartOrder: ioStartOrderSection,
  backups: backupsSection,
  failover: failoverSection,
  points: pointsSection,
  alarms: alarmsSection,
  calendars: calendarsSection,
  heartbeat: heartbeatSection,
  history: historySection,
});

/** site.yaml with every default filled in, the machine's time zone among them. */
export type SiteConfig = Omit<z.output<typeof siteConfigSchema>, 'timezone'> & { readonly timezone: string };
export type ServerConfig = SiteConfig['ioServers'][string];
