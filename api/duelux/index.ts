import type { Controller } from '../controller/controller.js';

import { dueluxTools } from './tools-proxy.js';
import { toolsTunnel } from './tools-tunnel.js';

export function attach(controller: Controller): Promise<void> {
  toolsTunnel(controller);
  return dueluxTools(controller);
}
