import type { Controller } from '../controller/controller.js';
import type { UpgradeHandler } from '../http/web-server.js';
import { LIVE_PATH } from '../web/protocol.js';
import { LiveAccounts } from './accounts.js';
import type { Live } from './live.js';
import { Pages } from './pages.js';
import { accountRoutes } from './routes/accounts.js';
import { assetRoutes } from './routes/assets.js';
import { controlRoutes } from './routes/controls.js';
import { ruleRoutes, scheduleRoutes, settingsRoutes } from './routes/editors.js';
import { loginRoutes } from './routes/login.js';

/** The websocket and the editors are loaded when someone first uses them. */
export function attach(controller: Controller): void {
  const accounts = new LiveAccounts(controller);
  accounts.start();
  loginRoutes(controller, accounts);
  const pages = new Pages(controller);
  const startedAt = Date.now();
  let live: Promise<Live> | undefined;
  const accept: UpgradeHandler = async (...upgrade) => {
    live ??= import('./live.js').then(({ Live }) => new Live(controller, pages, startedAt));
    (await live).accept(...upgrade);
  };
  controller.web.onUpgrade(LIVE_PATH, 'viewer', accept, { servesPages: true });
  assetRoutes(controller);
  controlRoutes(controller, pages);
  scheduleRoutes(controller, pages);
  ruleRoutes(controller);
  settingsRoutes(controller);
  accountRoutes(controller, accounts);
}
