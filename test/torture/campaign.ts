import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { UNKNOWN_DOWNTIME } from '../../actors/core/timeline.js';
import type { Input } from '../../actors/journal.js';
import { verify } from '../../actors/replay/verify.js';
import { History } from '../../api/history/history.js';
import { takeBackup } from '../../storage/backup/backups.js';
import { openDataFolder } from '../../storage/database/open.js';
import { BUILDING_SETTINGS, SCHEDULES } from '../support/random-sites.js';
import { DUMMY_SITE } from '../support/sites.js';
import { checkpointViolations, type RowFilter } from './checkpoints.js';
import { planOf, PROBE_TIMERS, type Move } from './plan.js';
import { fallBack } from './restores.js';
import { Rig, type Bug } from './rig.js';
import { SavedSite } from './saves.js';
import { escalationViolations, lockViolations, survivingTurns, tallyOf } from './standing.js';

const SITE = `${DUMMY_SITE}  dev: { type: dummy, commandTtlSeconds: 1000000 }\n${BUILDING_SETTINGS}  dev.t: { maxAgeMinutes: 2 }\n`;
/** The device always reports `left` and `right` equal and together, and `t` above 25 or not at all. */
const READINGS = `
IO dev.left > IO dev.right OR IO dev.left < IO dev.right : LOG "mixed"
IO dev.t > 25 : $crossings + 1
STALE dev.t : $stale = 1
NOT STALE dev.t : $stale = 0
LET $warmth = IO dev.t
WHILE NOT ($warmth > 0 AND STALE dev.t FOR 7) : IO dev.kept = $a ELSE LOG ended`;
const PROBES = Array.from(
  { length: PROBE_TIMERS },
  (_, n) => `PROGRAMTIMER p${n} : $p${n} + 1, LOG "probe ${n}", IO dev.p${n} = 1, IO dev.off${n} = 0`,
).join('\n');
const SETTLING_MS = 1_700_000;

interface Promised {
  isAcknowledged: boolean;
}
interface Probe extends Promised {
  dueMs: number;
  starts: number;
  forwardMs: number;
}

/** One seed's life, and what the controller promised along the way. */
class Run {
  readonly requests: Promised[] = [];
  readonly probes: Probe[] = [];
  backup: string | undefined;
  private forwardMs = 0;

  constructor(
    readonly rig: Rig,
    private readonly site: SavedSite,
  ) {}

  async take(move: Move) {
    const { rig, requests, probes } = this;
    if (move.kind === 'wait') rig.clock.advance(move.ms);
    else if (move.kind === 'failWrites') rig.badDisk = { row: move.row, untilMs: rig.elapsedMs + move.ms };
    else if (move.kind === 'reload') rig.reload(this.site.versions[move.version]);
    else if (move.kind === 'faultySave') await this.site.saveFaulty(rig, move);
    else if (move.kind === 'backup') this.backup = takeBackup(this.site.data, 'manual');
    else if (!rig.isUp) rig.clock.advance(60_000);
    else if (move.kind === 'crash') rig.crash(move.downMs);
    else if (move.kind === 'crashInCommit') rig.pendingCrash = move;
    else if (move.kind === 'report') rig.link?.report('level', String(move.value));
    else if (move.kind === 'reportPair')
      rig.link?.together(() => ['left', 'right'].forEach((point) => rig.link.report(point, String(move.value))));
    else if (move.kind === 'sensor' && move.reading === 'unreadable') rig.link?.unreadable(['t'], 'no answer');
    else if (move.kind === 'sensor') rig.link?.report('t', move.reading);
    else if (move.kind === 'event' || move.kind === 'actions') rig.runtime.submit({ type: move.kind, text: move.text });
    else if (move.kind === 'input') rig.runtime.submit(move.input);
    else if (move.kind === 'flap') {
      rig.deviceDownUntilMs = rig.elapsedMs + move.ms;
      rig.link?.lost('reset');
    } else if (move.kind === 'stepClock') {
      this.forwardMs += Math.max(0, move.byMs);
      rig.clock.setWall(rig.clock.wallMs() + move.byMs);
      rig.runtime.wake();
    } else if (move.kind === 'request') {
      const n = requests.length;
      requests.push(this.request({ type: 'actions', text: `$r${n} + 1, IO dev.r${n} = 1` }));
    } else if (probes.length < PROBE_TIMERS) {
      const promised = this.request({ type: 'actions', text: `PROGRAMTIMER p${probes.length} = SET ${move.seconds}` });
      probes.push(
        Object.assign(promised, {
          dueMs: rig.elapsedMs + move.seconds * 1000,
          starts: rig.starts,
          forwardMs: this.forwardMs,
        }),
      );
    }
    // Now and then the next move comes before the commit, so that several inputs share one.
    if ((requests.length + probes.length) % 3 !== 0) rig.clock.advance(0);
    await Promise.resolve();
  }

  *violations() {
    const { rig } = this;
    const { values } = rig.runtime.supervisor.core;
    yield* this.site.violations;
    const isCounted = (name: string, { isAcknowledged }: Promised) =>
      values.get(name) === '1' || (!isAcknowledged && values.get(name) === undefined);
    for (const [n, request] of this.requests.entries()) {
      if (!isCounted(`$r${n}`, request)) yield `request ${n} was counted ${values.get(`$r${n}`) ?? 0} times`;
      // A crash can lose the news of a step back. The next start then finds the clock behind the journal.
      const isDroppedAloud = rig.notes.some(
        (text) => text.includes(`IO dev.r${n} =`) && text.includes(UNKNOWN_DOWNTIME),
      );
      if (values.get(`$r${n}`) && !rig.delivered.includes(`r${n}`) && !isDroppedAloud)
        yield `the command of request ${n} vanished`;
    }
    const order = [...new Set(rig.delivered)]
      .filter((point) => point.startsWith('r'))
      .map((point) => Number(point.slice(1)));
    if (order.some((n, index) => n < order[index - 1])) yield `commands came out of order: ${order.join(' ')}`;
    for (const [n, probe] of this.probes.entries()) {
      const firings = rig.released.filter(({ turn }) => turn.steps.some((step) => step[2] === `LOG probe ${n}`));
      // What ran from memory during an outage may run again after a crash. What was stored may not.
      if (!isCounted(`$p${n}`, probe) || firings.filter(({ isStored }) => isStored).length > 1)
        yield `timer ${n} did not fire exactly once`;
      // After a restart, a forward step can rightly count as downtime.
      const allowanceMs = rig.starts > probe.starts ? this.forwardMs - probe.forwardMs : 0;
      if (firings.some(({ elapsedMs }) => elapsedMs < probe.dueMs - allowanceMs)) yield `timer ${n} fired early`;
    }
    if (Number(values.get('$crossings') ?? 0) > 1) yield 'a failed reading let a rule fire again';
    // The run ends with a long silence.
    if (values.get('$stale') !== '1') yield 'a silent sensor is not stale';
    const { pointHolds, writes, outbox, core } = rig.runtime.supervisor;
    for (const point of ['out', 'kept']) {
      const hold = pointHolds.inForce(`dev.${point}`);
      const wanted = hold?.isOverwritten ? undefined : (hold ?? writes.get(`dev.${point}`))?.value;
      // A site that never comes to rest has a write on its way when it stops.
      const last = outbox.writesTo(`dev.${point}`).at(-1);
      const isOnItsWay = last?.value === wanted && core.timeline.elapsedMs - last?.madeAtMs < 1000;
      if (typeof wanted === 'string' && wanted !== rig.written.get(point) && !isOnItsWay)
        yield `dev.${point} was left at ${rig.written.get(point)}, though ${wanted} stands`;
    }
    for (const { turn } of rig.released) {
      if (turn.steps.some((step) => step[2] === 'LOG mixed')) yield 'a rule saw half of a message';
      for (const step of turn.steps) if (step[0] === 'note' && /internal error|crashed/.test(step[3])) yield step[3];
    }
  }

  private request(input: Input): Promised {
    const promised = { isAcknowledged: false };
    this.rig.runtime.request(input).then(
      () => (promised.isAcknowledged = true),
      () => undefined,
    );
    return promised;
  }
}

/** Lives through one seed in a scratch folder. Returns what went wrong, and how much happened. */
export async function runSeed(seed: number, scratch: string, bug?: Bug, inCheckpoints?: RowFilter) {
  const { versions, moves } = planOf(seed);
  rmSync(join(scratch, 'data'), { recursive: true, force: true });
  const site = await SavedSite.of(
    scratch,
    versions.map(({ ordinary, building }) => ({
      'site.yaml': SITE,
      'schedules.yaml': SCHEDULES,
      'events.txt': `${ordinary}\n${PROBES}${READINGS}`,
      'events/building.txt': building,
    })),
  );
  const data = await openDataFolder(site.data, { durable: false });
  try {
    const run = new Run(new Rig(data, site.versions[0], bug), site);
    for (const move of moves) await run.take(move);
    run.rig.pendingCrash = undefined;
    run.rig.clock.advance(SETTLING_MS);
    await run.rig.runtime.stop();
    const history = new History(data.database);
    const { differences, skipped, inputs } = await verify(history, { fromSeq: 1 }, history.zone);
    const turns = survivingTurns(run.rig.lives);
    const violations = [
      ...site.versions[0].site.ruleSet.faults.map(({ message }) => `the random site is faulty: ${message}`),
      ...run.violations(),
      ...lockViolations(turns),
      ...escalationViolations(turns),
      ...run.rig.lives.flatMap((life) => [...checkpointViolations(life, inCheckpoints)]),
      ...differences.map((difference) => `replay differs: ${JSON.stringify(difference)}`),
    ];
    const acknowledged = [...run.requests, ...run.probes].filter(({ isAcknowledged }) => isAcknowledged).length;
    data.close();
    const restored = run.backup ? await fallBack(seed, site.data, run.backup, run.rig.deployment, bug) : undefined;
    return {
      violations: [...violations, ...(restored?.violations ?? [])],
      tally: {
        faultySaves: site.faultySaves,
        repeatsDropped: restored?.dropped ?? 0,
        inputs,
        acknowledged,
        crashes: run.rig.starts - 1,
        gaps: skipped.length,
        ...tallyOf(turns),
      },
    };
  } finally {
    data.close();
  }
}
