import { z } from 'zod';
import { oneOf, port, text, wholeNumber, yesOrNo } from '../../machines/site/fields.js';
import { COMMON_SERVER_SETTINGS } from '../../machines/site/sections/io-servers.js';
import { unitNumber } from '../modbus/point-settings.js';
import { timeoutSeconds } from '../modbus/settings.js';
import { addIssueAt, hostName, pollSeconds } from '../settings.js';
import { channelsOf, installationSchema } from './installation.js';
import type { RegisterMap } from './register-map.js';
import { MODELS } from './signals.js';

/** A variable that is not set stays as it is written, for `check`, which needs no secret. */
const PASSWORD = /^([A-Za-z\d]{8,}|\$\{\w+\})$/;

export const dueluxSettings = z
  .strictObject({
    ...COMMON_SERVER_SETTINGS,
    model: oneOf(MODELS),
    host: hostName,
    port: port.default(80),
    unit: unitNumber.default(1),
    /** A built-in map, or a file in the site's folder. */
    map: text.optional(),
    installation: installationSchema.optional(),
    timeoutSeconds,
    pollSeconds: pollSeconds.default(0.25),
    groupdiscovery: yesOrNo.default(true),
    outputdiscovery: yesOrNo.default(true),
    areasconfiguration: yesOrNo.default(false),
    detectevents: yesOrNo.default(false),
    commands: wholeNumber(0, 64).default(64),
    toolsproxy: yesOrNo.default(false),
    toolspassword: text.refine((word) => PASSWORD.test(word), 'write eight or more letters and digits').optional(),
    /** Where the proxy and the tunnel lead, if not to `port`. */
    toolsPort: port.optional(),
  })
  .superRefine(({ model, installation }, context) => {
    if (Object.keys(installation?.channels ?? {}).some((channel) => Number(channel) > channelsOf(model)))
      addIssueAt(context, 'installation', 'a DLCP has channel 1 only');
  });

export type DueluxSettings = z.output<typeof dueluxSettings> & {
  /** What `map` names. */
  readonly registers?: RegisterMap;
};
