// Power, loggers and leak detectors: each calls what its keyword calls.
import { quote } from '../../../common/text.js';
import { UserError } from '../../../common/user-error.js';
import { LEAK_DETECTORS, leakSubject } from '../../../leaks/addresses.js';
import { DATA_LOGGERS, undeclaredLogger } from '../../../loggers/addresses.js';
import { declared } from '../../../site/fields.js';
import { POWER_SUBJECT } from '../../built-ins.js';
import { toNumber } from '../../comparison.js';
import type { Argument, CallSite, FunctionTable } from './function.js';
import { lowerCaseName } from './state.js';

function noteLogger({ reader, offset }: CallSite, { constant }: Argument): void {
  const name = constant?.toLowerCase();
  if (name === undefined) return;
  reader.check(offset, ({ config }) =>
    declared(config.dataLoggers, name) ? undefined : { severity: 'error', ...undeclaredLogger(config, name) },
  );
}

export const METER_FUNCTIONS: FunctionTable = {
  powerSet: {
    parameters: ['watts'],
    run({ host }, watts) {
      if (toNumber(watts) === undefined) throw new UserError(`${quote(watts)} is not a number`);
      host.set(POWER_SUBJECT, watts.trim());
    },
  },
  dataLoggerUpdate: {
    parameters: ['name', 'reading'],
    run: ({ host }, name, reading) => host.tell(DATA_LOGGERS, { name: lowerCaseName(name), reading }),
    note: noteLogger,
  },
  dataLoggerClear: {
    parameters: ['name'],
    run: ({ host }, name) => host.tell(DATA_LOGGERS, { name: lowerCaseName(name) }),
    note: noteLogger,
  },
  leakUpdate: {
    parameters: ['name', 'reading'],
    steps: 3000,
    run: ({ host }, name, reading) => host.tell(LEAK_DETECTORS, { name: lowerCaseName(name), reading }),
    note: (call, name) => call.writes(name, (known) => leakSubject(known.toLowerCase())),
  },
};
