import type { Behaviour } from '../../../behaviour.js';
import { writePoint } from '../../../connections/addresses.js';

// Datapoints, variables, USER, timers and the log.
import { LIMITS } from '../../../common/limits.js';
import { quote } from '../../../common/text.js';
import { UserError } from '../../../common/user-error.js';
import { splitPoint, SYSTEM_SERVER } from '../../../datapoints.js';
import { PROGRAM_TIMERS, programTimerSubject } from '../../../timers/addresses.js';
import { isBuiltIn } from '../../built-ins.js';
import { secondsToMs } from '../../delay.js';
import { raiseUser } from '../../keywords/user.js';
import { checkWrite, noteVariableRead, undeclaredServer, variableNamed } from '../../references.js';
import { isVariableSubject, pointSubject, userSubject } from '../../subjects.js';
import type { FunctionTable, ScriptFunction } from './function.js';

export function validName(name: string): string {
  if (name !== '' && name.length <= LIMITS.nameLength) return name;
  throw new UserError(`a name has 1 to ${LIMITS.nameLength} characters`);
}

export const lowerCaseName = (name: string): string => validName(name).toLowerCase();

export function validPoint(name: string): string {
  if (/^[^.]+\..+$/s.test(validName(name))) return name;
  throw new UserError(`${quote(name)} is not a datapoint; write server.point, as in k.1`);
}

export const nameList = (names: string): string[] => validName(names.trim()).split(/[\s,;]+/);

export function refuse(fault: string | undefined): void {
  if (fault !== undefined) throw new UserError(fault);
}

const variable = (name: string): string => variableNamed(validName(name));

function writableVariable(name: string): string {
  const subject = variable(name);
  if (isBuiltIn(subject) || !isVariableSubject(subject)) throw new UserError('a built-in cannot be changed');
  return subject;
}

export function milliseconds(seconds: string, behaviour: Behaviour, leastSeconds = 0): number {
  const delayMs = secondsToMs(seconds, behaviour, leastSeconds);
  if (typeof delayMs === 'string') throw new UserError(delayMs);
  return delayMs;
}

const subjectOfPoint = (name: string): string => pointSubject(name.toLowerCase());

function timerFunction(mode: 'SET' | 'RESET' | 'REPEAT'): ScriptFunction {
  const least = mode === 'REPEAT' ? LIMITS.shortestRepeatSeconds : 0;
  return {
    parameters: ['name', 'seconds', 'within?'],
    steps: 3000,
    run: ({ host }, name, seconds, within) =>
      host.tell(PROGRAM_TIMERS, {
        name: lowerCaseName(name),
        mode,
        delayMs: milliseconds(seconds, host.behaviour, least),
        withinMs: within === '' ? undefined : milliseconds(within, host.behaviour),
      }),
    note(call, name, seconds) {
      call.writes(name, (known) => programTimerSubject(known.toLowerCase()));
      if (isVariableSubject(name.prefix)) call.writes(name, (known) => known.toLowerCase());
      if (seconds.constant !== undefined) milliseconds(seconds.constant, call.reader.behaviour, least);
    },
  };
}

export const STATE_FUNCTIONS: FunctionTable = {
  ioGet: {
    parameters: ['name'],
    onlyReads: true,
    run: ({ host }, name) => host.read(subjectOfPoint(validPoint(name))),
    note({ reader, offset }, { constant }) {
      const server = constant === undefined ? SYSTEM_SERVER : splitPoint(validPoint(constant).toLowerCase()).server;
      if (server !== SYSTEM_SERVER) reader.check(offset, (site) => undeclaredServer(site, server));
    },
  },
  ioSet: {
    parameters: ['name', 'value'],
    run: ({ host }, name, value) => writePoint(host, validPoint(name), value),
    note(call, name, value) {
      call.writes(name, subjectOfPoint, value);
      const known = name.constant === undefined ? undefined : validPoint(name.constant).toLowerCase();
      if (known !== undefined) call.reader.check(call.offset, (site) => checkWrite(site, known, value.constant));
    },
  },
  varGet: {
    parameters: ['name'],
    onlyReads: true,
    run: ({ host }, name) => host.read(variable(name)),
    note({ reader, offset }, { constant }) {
      if (constant !== undefined) noteVariableRead(reader, variable(constant), offset);
    },
  },
  varSet: {
    parameters: ['name', 'value'],
    run: ({ host }, name, value) => host.set(writableVariable(name), value),
    note(call, name, value) {
      if (name.constant !== undefined) writableVariable(name.constant);
      call.writes(name, (known) => known.toLowerCase() || '$', value);
    },
  },
  user: {
    parameters: ['name', 'value?'],
    run: ({ host }, name, value) => raiseUser(host, validName(name), value),
    note: (call, name, value) => call.writes(name, userSubject, value),
  },
  programTimerSet: timerFunction('SET'),
  programTimerReset: timerFunction('RESET'),
  programTimerRepeat: timerFunction('REPEAT'),
  programTimerClear: {
    parameters: ['name'],
    run: ({ host }, name) => host.tell(PROGRAM_TIMERS, { name: lowerCaseName(name), mode: 'CLEAR' }),
  },
  messageLog: { parameters: ['text'], run: ({ host }, text) => host.show(`LOG ${text.slice(0, LIMITS.valueLength)}`) },
  errorLog: { parameters: ['text'], run: ({ host }, text) => host.error(text.slice(0, LIMITS.valueLength)) },
};
