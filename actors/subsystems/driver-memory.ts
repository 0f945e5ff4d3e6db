import { DRIVER_MEMORIES, DRIVER_MEMORY, memorySubject } from '../../machines/connections/addresses.js';
import type { SubsystemFactory } from '../core/subsystem.js';
import { CommitPriority } from '../core/turn.js';

/** Keeps what drivers ask to have back after a restart, such as a dimmer's last level. */
export const driverMemory: SubsystemFactory = (core) => {
  const keep = (server: string, key: string, value: string | null): void =>
    core.rules.setSilently(memorySubject(server, key), value ?? undefined, CommitPriority.lazy);
  core.listen(DRIVER_MEMORY, (change) => keep(...change));
  core.listen(DRIVER_MEMORIES, ([server, changes]) => changes.forEach((change) => keep(server, ...change)));
  return {};
};
