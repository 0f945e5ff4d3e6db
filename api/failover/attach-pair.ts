import { setTimeout as sleep } from 'node:timers/promises';
import { NotDurable } from '../../actors/runtime/committer.js';
import type { StateView } from '../../actors/state-view.js';
import { Supervisor } from '../../actors/supervisor.js';
import type { FailoverSettings } from '../../machines/site/sections/failover.js';
import type { ReplicaPosition } from '../../storage/failover/replica.js';
import type { Controller } from '../controller/controller.js';
import { allow } from '../http/access.js';
import { PairParts } from './pair-parts.js';
import { Pair } from './pair.js';
import { digestOf } from './site-digest.js';
import { askToTakeBack, isTakeBack } from './take-back.js';

/** A start waits this many leases, at most, to learn whether it is the active one. */
const LEASES_TO_SETTLE = 2;
const LONGEST_SETTLING_MS = 20_000;
const POLL_MS = 20;

async function settle(pair: Pair): Promise<void> {
  const { controller, peer, leaseMs } = pair.parts;
  const untilMs = performance.now() + Math.min(LEASES_TO_SETTLE * leaseMs, LONGEST_SETTLING_MS);
  const isSettled = (): boolean =>
    controller.runtime !== undefined ||
    (peer.presence?.isActive === true && pair.contender.isReady && pair.contender.role !== pair.preferred);
  while (!isSettled() && performance.now() < untilMs) await sleep(POLL_MS);
}

/** A read-only view of the replica's state. It is built on demand, and rebuilt after the replica has changed. */
function replicaView({ controller, replica }: PairParts): () => StateView {
  let view: { readonly of: ReplicaPosition; readonly supervisor: Supervisor } | undefined;
  controller.on('activating', () => (view = undefined)).on('reloaded', () => (view = undefined));
  return () => {
    if (view?.of !== replica.position)
      view = { of: replica.position, supervisor: new Supervisor(replica.load(), controller.site.site) };
    return view.supervisor;
  };
}

function addRoutes(pair: Pair): void {
  const { controller, settings, peer, follower, links, nats, space } = pair.parts;
  const { app } = controller.web;

  app.get('/api/failover', allow('viewer'), () => {
    const { isActive, isReady, seq } = pair.contender;
    const other = peer.presence;
    return {
      name: settings.name,
      role: settings.role,
      active: isActive,
      alone: pair.lease.now.matches('alone'),
      ready: isReady,
      reason: isActive ? null : pair.reason,
      seq,
      preferred: pair.preferred,
      peer: other ? { role: other.role, active: other.isActive, ready: other.isReady, seq: other.seq } : null,
      differences: peer.differences,
      diverged: follower.kept?.folder ?? null,
      standbyLinks: links.states,
    };
  });

  // A standby also refuses writes that need no rules, such as saving a schedule: the two sites would differ.
  app.addHook('preHandler', async (request, reply) => {
    const { audience, url } = request.routeOptions.config;
    const mayWrite = audience === 'operator' || audience === 'administrator';
    if (controller.runtime || !mayWrite || request.method === 'GET' || request.method === 'HEAD') return;
    if (settings.role === 'master' && url === '/api/actions' && isTakeBack(request.body))
      return reply.send(await askToTakeBack(nats.connection, space, request.caller.name));
    throw new NotDurable(`the controller is on standby: ${pair.reason}`);
  });
}

/** Makes the controller one of a pair: its rules start only once it holds the lease. */
export function attachPair(controller: Controller, settings: FailoverSettings): void {
  const parts = new PairParts(controller, settings);
  const pair = new Pair(parts);

  addRoutes(pair);
  controller.on('reloaded', ({ site }) => {
    parts.site = digestOf(site.source);
    parts.links.close();
  });
  controller.startAsStandby({
    view: replicaView(parts),
    begin() {
      pair.start();
      controller.onStop(() => pair.stop());
      return settle(pair);
    },
  });
}
