/** Every bound on what a site may hold. docs/limits.md lists them for users. */
export const LIMITS = {
  fileBytes: 8 * 1024 * 1024,
  allRuleFilesBytes: 32 * 1024 * 1024,
  /** Room for the 20,000 entries that `points` may have. */
  settingsFileBytes: 4 * 1024 * 1024,
  /** Room for `scheduleRules` rules, each with a line for every field and a comment. */
  schedulesFileBytes: 4 * 1024 * 1024,
  ruleFiles: 1000,
  ruleLength: 256 * 1024,
  bracketDepth: 64,
  termsInCondition: 1000,
  eachItems: 10_000,
  eachDepth: 4,
  eachCharacters: 16_000_000,
  heldPoints: 50_000,
  holdsOnPoint: 100,
  nameLength: 256,
  valueLength: 16_384,
  requestBytes: 256 * 1024,
  variables: 50_000,
  datapoints: 100_000,
  otherStates: 100_000,
  timers: 50_000,
  waits: 50_000,
  delaySeconds: 10 * 366 * 86_400,
  shortestRepeatSeconds: 0.01,
  chainDepth: 1000,
  chainRuleRuns: 100_000,
  chainEvents: 200_000,
  queuedCommands: 20_000,
  scheduleRules: 10_000,
  calendars: 32,
  calendarBytes: 8 * 1024 * 1024,
  calendarEventsInYear: 5000,
  calendarRepeatsInDay: 24,
  calendarTitleLength: 200,
  /** For reading one calendar. */
  calendarSeconds: 60,
  calendarMegabytes: 256,
} as const;

/** As settings such as `maxMegabytes` count it. */
export const BYTES_IN_MEGABYTE = 1_000_000;
