import type { Turn } from '../../actors/core/turn.js';
import { QuietLog } from '../../actors/log.js';
import { DISCOVERED_KEY } from '../../drivers/lighting/levels.js';
import { messageOf } from '../../machines/common/text.js';
import { DRIVER_MEMORY, memorySubject } from '../../machines/connections/addresses.js';
import { LIGHTING_TYPES } from '../../machines/datapoints.js';
import { TOPOLOGY_FILE } from '../../machines/site/topology.js';
import { addToTopology } from '../../storage/site/topology-file.js';
import type { Controller } from '../controller/controller.js';

/** Adds the lights that a server has found to systemtopo.txt: each time that it comes online, and when it finds more. */
export function attach(controller: Controller): void {
  const faults = new QuietLog(controller.log);

  const record = (server: string): void => {
    const points = controller.runtime?.state.values.get(memorySubject(server, DISCOVERED_KEY));
    if (!points) return;
    const devices = points.split(' ').map((point) => ({
      point: `${server}.${point}`,
      kind: 'LIGHT',
      type: 'DIMMER',
      description: point.toUpperCase(),
    }));
    try {
      if (addToTopology(controller.site.folder, devices))
        controller.log('info', `${server}: added what it found to ${TOPOLOGY_FILE}`);
      faults.clear();
    } catch (error) {
      faults.write('warn', `what was discovered cannot be added to ${TOPOLOGY_FILE}: ${messageOf(error)}`);
    }
  };

  const watch = (turns: readonly Turn[]): void => {
    for (const { input } of turns) {
      if (input.type === 'link' && input.status === 'aligned') record(input.server);
      if (input.type !== 'message' || input.to !== DRIVER_MEMORY.name) continue;
      const [server, key] = input.message as readonly [string, string];
      if (key === DISCOVERED_KEY && controller.runtime?.state.server(server).state === 'online') record(server);
    }
  };
  const follow = (): void => {
    controller.off('released', watch);
    if (Object.values(controller.site.config.ioServers).some(({ type }) => LIGHTING_TYPES.includes(type)))
      controller.on('released', watch);
  };
  controller.on('reloaded', follow);
  follow();
}
