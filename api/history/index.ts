import type { Controller } from '../controller/controller.js';
import { pruning } from './pruning.js';
import { journalRoutes } from './routes.js';
import { trendRoutes } from './trend-routes.js';

export function attach(controller: Controller): void {
  journalRoutes(controller);
  trendRoutes(controller);
  pruning(controller);
}
