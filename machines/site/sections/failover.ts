import { z } from 'zod';
import { isUnfilled, numeric, oneOf, trimmed, wholeNumber, yesOrNo } from '../fields.js';
import { checkLogin, NATS_ACCESS, natsName } from '../nats-access.js';

/** It becomes one token of a subject, in which case counts. */
const domain = trimmed.refine(
  (value) => isUnfilled(value) || /^[^\s.*>]{1,255}$/.test(value),
  "write the domain as in the jetstream section of the hub's configuration, without spaces, dots, * or >",
);

const failover = z
  .strictObject({
    role: z.preprocess((value) => (isUnfilled(value) ? 'master' : value), oneOf(['master', 'slave'])),
    name: natsName,
    ...NATS_ACCESS,
    /** Of the JetStream to use, where that is behind a leaf node. */
    domain: domain.optional(),
    leaseSeconds: numeric(z.number().min(1).max(300)).default(3),
    masterRunsAlone: yesOrNo.default(false),
    /** By default 3 in a cluster, and otherwise 1. */
    replicas: wholeNumber(1, 5).optional(),
    streamMegabytes: wholeNumber(1, 65_536).default(64),
  })
  .superRefine(checkLogin);

export const failoverSection = failover.optional();

export type FailoverSettings = z.output<typeof failover>;
export type FailoverRole = FailoverSettings['role'];
