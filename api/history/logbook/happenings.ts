// Picks out of a journal entry what a person would call an event, and says it.
import type { RecordedEntry } from '../../../actors/replay/archive.js';
import { heldWriteOf, writeOf } from '../../../actors/replay/names.js';
import type { Outage } from '../../../actors/replay/outages.js';
import {
  asAgain,
  asChange,
  asCommand,
  asEvent,
  asHeld,
  asNote,
  asStale,
  asWake,
  ruleRun,
  shownLine,
  type Step,
  stepCause,
  THE_INPUT,
} from '../../../actors/steps.js';
import type { Zone } from '../../../machines/calendar/zone.js';
import { HOLD_ENDS, type HoldEnd, holdSubject } from '../../../machines/holds/addresses.js';
import { reportsOf } from '../../../machines/inputs.js';
import { toNumber } from '../../../machines/rules/comparison.js';
import { parseRuleId } from '../../../machines/rules/rule.js';
import { isPointSubject, isVariableSubject, pointOf, pointSubject } from '../../../machines/rules/subjects.js';
import { withoutUrlKeys } from '../../../machines/services/url-keys.js';
import type { Site } from '../../../machines/site/site.js';
import type { LogbookLine } from '../../web/protocol.js';
import { editText, timeText } from './plain-text.js';
import { isSwitchValue, partsOf, type Wording } from './wording.js';

export interface Happening extends Pick<LogbookLine, 'topic' | 'tone'> {
  /** Of its step, or `THE_INPUT`. */
  readonly index: number;
  readonly subject?: string | undefined;
  readonly rule?: string | undefined;
  /** Who did it. */
  readonly by?: string | undefined;
  /** A reading or the like, which comes all day long. */
  readonly isRoutine?: boolean;
  /** Made only for the few that are shown. A write is said to be done only if its device has answered. */
  text(isAnswered: boolean): string;
}

type Told = Omit<Happening, 'index' | 'rule'>;

/** What an entry does not tell by itself. */
export interface Background {
  readonly zone: Zone;
  /** For a start. */
  readonly outage?: Outage | undefined;
  /** For a person's write: the site that was in force. */
  readonly site?: Site | undefined;
}

interface Scene {
  readonly entry: RecordedEntry;
  readonly index: number;
  readonly step: Step;
  readonly words: Wording;
  readonly rule: string | undefined;
  /** Who sent the input, where the step follows from it with no rule between. */
  readonly by: string | undefined;
}

const MACHINE_TALK = /^(?:URL|PING|FILELOG|UI\w*SET|DATALOGGER) /;
const ALARM_NOTE = /^alarm (\S+?)(:| was) (.*)$/s;
export const FOLLOWED_VALUE = 'its value has changed';

const byText = (by: string | undefined): string => (by === undefined ? '' : ` by ${by}`);

/** A note without the place of its rule. */
function noteText(steps: readonly Step[], step: Step): string {
  const [text, rule] = [asNote(step)?.text ?? '', ruleRun(steps[stepCause(step)])];
  return rule !== undefined && text.startsWith(`${rule}: `) ? text.slice(rule.length + 2) : text;
}

function write({ entry: { steps }, step, words, by }: Scene): Told | undefined {
  const [held, sent] = [heldWriteOf(step), writeOf(step)];
  const target = held ?? sent;
  if (!target) return undefined;
  const [subject, { value }] = [pointSubject(pointOf(target.subject).toLowerCase()), target];
  const [label, [order, done]] = [words.label(subject), words.verbs(subject, value)];
  const told = `${label} told${byText(by)} to ${order}`;
  const common = { subject, by, topic: by === undefined ? 'device' : 'person' } as const;
  if (held) return { ...common, tone: 'warn', text: () => `${told}, but ${asHeld(step)?.by} held that back` };
  if (asCommand(step)?.isRefused) return { ...common, tone: 'bad', text: () => `${told}, but that could not be sent` };
  const run = steps[stepCause(step)];
  const isFollowing = run && asAgain(steps[stepCause(run)])?.reason === FOLLOWED_VALUE;
  return {
    ...common,
    isRoutine: isFollowing === true && words.isMeasure(subject, value),
    text: (isAnswered) => (isAnswered ? `${label} ${done}${byText(by)}` : told),
  };
}

function reading({ entry: { input, steps }, index, step, words }: Scene, subject: string, value: string): Told {
  const [{ kind }, previous] = [words.info(subject), asEvent(step)?.previous];
  const echo = reportsOf(input).find(({ point }) => point === pointOf(subject))?.echo;
  // The command has its own line, and so has a connection that was lost.
  const isTold = (echo !== undefined && !echo.differs) || subject.endsWith('.connection');
  const isOutput = kind !== undefined && kind !== 'sensor';
  const isNews = (): boolean => {
    if (isTold || typeof previous !== 'string') return false;
    if (words.word(subject, value) !== undefined) return true;
    if (isOutput) return kind !== 'shutter' || /^(?:up|down)$/.test(value);
    if (!isSwitchValue(value) || words.isMeasure(subject, value)) return false;
    return kind === undefined || steps.some((each) => stepCause(each) === index && ruleRun(each) !== undefined);
  };
  return {
    subject,
    topic: isOutput ? 'device' : 'reading',
    isRoutine: !isNews(),
    text: () => `${words.label(subject)} reported ${words.value(subject, value)}`,
  };
}

function variable({ entry: { input, steps }, step, words, by, rule }: Scene, subject: string, value: string): Told {
  const run = steps[stepCause(step)];
  const trigger = run && rule !== undefined ? steps[stepCause(run)] : undefined;
  const isAskedFor =
    'by' in input && trigger && stepCause(trigger) === THE_INPUT && asEvent(trigger)?.subject.startsWith('USER ');
  const isState = asEvent(step) !== undefined && (isSwitchValue(value) || toNumber(value) === undefined);
  return {
    subject,
    by,
    topic: by === undefined ? 'reading' : 'person',
    isRoutine: by === undefined && !isAskedFor && !isState,
    text: () => `${subject} set to ${words.value(subject, value)}${byText(by)}`,
  };
}

function alarm({ entry: { steps }, index }: Scene, subject: string, isOn: boolean): Told | undefined {
  const [, name] = partsOf(subject);
  // A note has the alarm's text, and one that a rule raises for an instant has no end worth telling.
  const hasNote = steps.some((each, at) => (isOn || at < index) && noteText(steps, each).startsWith(`alarm ${name}: `));
  if (hasNote) return undefined;
  const text = (): string => `The alarm ${name} ${isOn ? 'is on' : 'is over'}`;
  return { subject, topic: 'alarm', ...(isOn && { tone: 'bad' }), text };
}

function change(scene: Scene): Told | undefined {
  const { entry, step, words, by } = scene;
  const { subject, value } = asChange(step) ?? {};
  if (subject === undefined || typeof value !== 'string') return undefined;
  if (isPointSubject(subject)) return reading(scene, subject, value);
  if (isVariableSubject(subject)) return variable(scene, subject, value);
  if (!asEvent(step)) return undefined;
  const [[keyword, name], isOn] = [partsOf(subject), value === 'ON'];
  const [label, point] = [words.label(subject), pointSubject(name)];
  const told = (topic: Told['topic'], text: string, isRoutine = false): Told => ({
    subject,
    topic,
    by,
    isRoutine,
    text: () => withoutUrlKeys(text),
  });
  switch (keyword) {
    case 'ALARM':
      return alarm(scene, subject, isOn);
    case 'LOCK':
    case 'OVERRIDE': {
      const placed = `${words.label(point)} ${keyword === 'LOCK' ? 'locked' : 'overridden'}`;
      return told(by === undefined ? 'device' : 'person', (isOn ? placed : `${label} ended`) + byText(by));
    }
    case 'TIMER':
      return told('schedule', `${label} switched ${value.toLowerCase()}${byText(by)}`);
    case 'PROGRAMTIMER':
      return told('schedule', `${label} ran out`, true);
    case 'DAYLIGHT':
      return told('schedule', value === 'DAY' ? 'Day began' : 'Night began');
    case 'USER': {
      const isWritten = entry.steps.some(
        (each) => (writeOf(each) ?? heldWriteOf(each))?.subject.toLowerCase() === point.toLowerCase(),
      );
      const what = value === '' ? 'pressed' : `set to ${words.value(point, value)}`;
      return isWritten ? undefined : told('person', `${label} ${what}${byText(by)}`, by === undefined);
    }
    case 'LOGIN':
    case 'LOGOUT':
      return told('person', `${name} logged ${keyword === 'LOGIN' ? 'in' : 'out'}`);
    case 'EDIT':
      return told('person', `${name} edited${byText(by)}${value && `: ${editText(value)}`}`);
    case 'ACCOUNTS':
      return told('person', `Accounts changed${byText(by)}: ${value.replace(/ \([\d:.TZ-]+\)$/, '')}`);
    case 'PAGE':
      return told('person', `The page ${value} opened${byText(by)}`, true);
    default:
      if (/^(?:TIME|SUN\w+|FOR|STALE|UNACKNOWLEDGED|INIT|HSYCOSTART|IOSTART)$/.test(keyword)) return undefined;
      return told(
        'system',
        `${label}${value && `: ${words.value(subject, value)}`}`,
        /^(?:URL|PING|POWER|DMX)$/.test(keyword),
      );
  }
}

function remark({ entry: { steps }, step, words }: Scene, showsRules: boolean): Told | undefined {
  const [stale, note, line] = [asStale(step), asNote(step), asCommand(step)?.line ?? shownLine(step)];
  if (stale) {
    const subject = pointSubject(stale.point);
    const text = (): string => words.staleness(subject, stale.isStale);
    return { subject, topic: 'reading', ...(stale.isStale && { tone: 'warn' }), text };
  }
  if (line !== undefined)
    return {
      topic: 'system',
      isRoutine: MACHINE_TALK.test(line),
      text: () => withoutUrlKeys(line.replace(/^LOG /, '')),
    };
  if (!note || note.level === 'debug') return undefined;
  const whole = withoutUrlKeys(noteText(steps, step));
  // The write that was held back has its own line.
  if (whole.includes(' was not written: ') && steps.some((each) => asHeld(each) && stepCause(each) === stepCause(step)))
    return undefined;
  // So has each datapoint that became stale.
  if (whole.startsWith('stale: ') && stepCause(step) === THE_INPUT) return undefined;
  const [, name, joint, rest] = ALARM_NOTE.exec(whole) ?? [];
  if (name !== undefined) {
    const text = (): string => (joint === ':' ? `Alarm “${rest}”` : `The ${whole}`);
    return { subject: `ALARM ${name}`, topic: 'alarm', ...(joint === ':' && { tone: 'bad' }), text };
  }
  const tone = ({ info: undefined, warn: 'warn', error: 'bad' } as const)[note.level];
  return { topic: 'system', tone, text: () => (showsRules ? whole : whole.replace(/CALC\s*\(.*\)/is, 'its formula')) };
}

/** A hold that comes or goes beside another of its kind raises no event. */
function unannouncedHold({ entry: { input, steps }, step, words, by }: Scene, { site }: Background): Told | undefined {
  const [woken, user] = [asWake(step)?.actor, stepCause(step) === THE_INPUT ? asEvent(step)?.subject : undefined];
  const name = woken?.startsWith('hold ') ? woken : input.type === 'event' && user?.startsWith('USER ') && user;
  const point = name && partsOf(name)[1].toLowerCase();
  if (!point || isAnnounced(steps, point)) return undefined;
  const [subject, label] = [holdSubject('override', point), words.label(pointSubject(point))];
  if (woken) return { subject, topic: 'device', text: () => `A timed hold on ${label} ran out` };
  const isWritten = steps.some((each) => stepCause(each) === THE_INPUT && writeOf(each));
  if (!isWritten || !site?.pointSettings.of(point).overrideMinutes) return undefined;
  return { subject, by, topic: 'person', text: () => `${label} overridden${byText(by)}` };
}

const isAnnounced = (steps: readonly Step[], point: string): boolean =>
  steps.some((step) =>
    (['lock', 'override'] as const).some((kind) => asEvent(step)?.subject === holdSubject(kind, point)),
  );

function unannouncedEnd({ input, steps }: RecordedEntry, words: Wording): Told | undefined {
  if (input.type !== 'message' || input.to !== HOLD_ENDS.name) return undefined;
  const [{ kind, point }, { by }] = [input.message as HoldEnd, input];
  if (isAnnounced(steps, point)) return undefined;
  const subject = holdSubject(kind, point);
  return { subject, by, topic: 'person', text: () => `${words.label(subject)} ended${byText(by)}` };
}

function uncleanStart({ input }: RecordedEntry, { outage, zone }: Background): Told | undefined {
  if (input.type !== 'start' || !outage || outage.wasOrderly) return undefined;
  const what = input.takeover ? 'The controller took over. The one before it' : 'The controller started. It';
  const text = (): string =>
    `${what} had not stopped in order, as in a power cut or a crash, and was last heard at ${timeText(outage.fromAt, zone)}`;
  return { topic: 'system', tone: 'warn', text };
}

function ofInput({ input }: RecordedEntry): string | undefined {
  if (input.type === 'start') return `The controller started${input.fromBackup ? ' from a backup' : ''}`;
  if (input.type === 'stop') return 'The controller stopped';
  if (input.type === 'reload') return 'The rules and settings were loaded again';
  if (input.type === 'clock') return `The clock was set ${input.byMs < 0 ? 'back' : 'forward'}`;
  return input.type === 'gap' ? 'Part of the record is missing, since storage was failing' : undefined;
}

/** In the order in which they happened. A tick of the clock at which nothing else happened has none. */
export function happeningsOf(
  entry: RecordedEntry,
  words: Wording,
  showsRules: boolean,
  background: Background,
): Happening[] {
  const { input, steps } = entry;
  const [own, sender] = [ofInput(entry), 'by' in input ? input.by : undefined];
  const plain: Told | undefined = own === undefined ? undefined : { topic: 'system', text: () => own };
  const first = uncleanStart(entry, background) ?? unannouncedEnd(entry, words) ?? plain;
  const all: Happening[] = first ? [{ ...first, index: THE_INPUT }] : [];
  for (const [index, step] of steps.entries()) {
    const cause = steps[stepCause(step)];
    // Requested actions run like a rule, under their sender's name.
    const isRequest =
      input.type === 'actions' && cause !== undefined && stepCause(cause) === THE_INPUT && ruleRun(cause) === sender;
    const isUsers = cause && stepCause(cause) === THE_INPUT && asEvent(cause)?.subject.startsWith('USER ');
    const rule = !isRequest && parseRuleId(ruleRun(cause) ?? '') ? ruleRun(cause) : undefined;
    const scene = { entry, index, step, words, rule, by: !cause || isRequest || isUsers ? sender : undefined };
    const told = unannouncedHold(scene, background) ?? write(scene) ?? change(scene) ?? remark(scene, showsRules);
    if (told) all.push({ ...told, index, rule });
  }
  return all;
}
