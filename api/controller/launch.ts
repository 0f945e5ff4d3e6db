import { isDeepStrictEqual } from 'node:util';
import type { Log } from '../../actors/log.js';
import { STORAGE_POINT } from '../../actors/runtime/runtime.js';
import { messageOf } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';
import { pointSubject } from '../../machines/rules/subjects.js';
import { LastGoodCopy, listeningOf } from '../../storage/site/last-good-copy.js';
import { SiteWatcher } from '../../storage/site/watch-site.js';
import { RecoveringDataFolder } from '../../storage/store/recovering-data-folder.js';
import { FEATURES } from '../features.js';
import type { StartOptions } from '../types.js';
import { Controller } from './controller.js';
import { ContactFiles, dataFolderOf } from './data-folder.js';
import { keepLastGoodSite, withListening } from './last-good-site.js';
import { loadSite, type LoadedSite } from './load-site.js';
import { logFindings } from './logs.js';
import { coreRoutes } from './routes.js';

const PRESENCE_CHECK_MS = 2000;

function reloadOnSave(controller: Controller, watcher: SiteWatcher): void {
  watcher.start(() => void controller.rereadSite());
  controller.onStop(() => watcher.stop());
}

/** A feature may reread the site itself. The watcher must not do it again, since each reload raises INIT. */
function tellWatcher(controller: Controller, watcher: SiteWatcher): void {
  const include = (): void => watcher.include(controller.site.files.settings.includedFiles);
  controller.on('rereading', () => watcher.markRead()).on('reloaded', include);
  include();
}

type LaunchOptions = Omit<StartOptions, 'log'> & { readonly log: Log; readonly watcher: SiteWatcher };

/** The address, port or certificate in `http` cannot be used. */
class CannotListen extends UserError {}

async function listening<Result>(attempt: () => Result | Promise<Result>): Promise<Result> {
  try {
    return await attempt();
  } catch (error) {
    throw error instanceof UserError ? new CannotListen(error.message) : error;
  }
}

/** Takes the data folder and the port, and only then runs a rule. */
async function open(site: LoadedSite, copy: LastGoodCopy, options: LaunchOptions): Promise<Controller> {
  const { log } = options;
  const data = await RecoveringDataFolder.open(dataFolderOf(options.site, options.data), log);
  const contact = new ContactFiles(data.folder, log);
  let controller: Controller | undefined;
  try {
    const token = options.token ?? contact.token();
    controller = await listening(() => new Controller(site, data, token, log));
    logFindings(log, site.findings);
    keepLastGoodSite(controller, copy);
    tellWatcher(controller, options.watcher);
    coreRoutes(controller);
    for (const feature of await Promise.all(FEATURES.flatMap(({ attach }) => attach?.() ?? [])))
      await feature.attach(controller);
    const { web } = controller;
    await listening(() => web.listen(options.host ?? site.config.http.host, options.port ?? site.config.http.port));
    await controller.begin();
  } catch (error) {
    if (controller) await controller.stop();
    else data.close();
    throw error;
  }
  contact.noteAddress(controller.web.localUrl);
  controller.lifecycle.subscribe(({ value }) => value === 'running' && contact.writeMissing());
  controller.onStop(() => contact.removeAddress());
  const presenceCheck = setInterval(() => data.checkPresence(), PRESENCE_CHECK_MS).unref();
  controller.lifecycle.subscribe(({ value }) => value === 'stopping' && clearInterval(presenceCheck));
  if (data.startedFromDamage) {
    for (const value of ['restored', controller.health.state === 'degraded' ? 'degraded' : 'ok'])
      controller.runtime?.submit({ type: 'signal', subject: pointSubject(STORAGE_POINT), value, keep: true });
  }
  return controller;
}

/** A reload cannot try `http.host`, `.port` and `.tls`, so a slip in them shows only now. */
async function openWhereItCan(site: LoadedSite, copy: LastGoodCopy, options: LaunchOptions): Promise<Controller> {
  try {
    return await open(site, copy, options);
  } catch (error) {
    const before = error instanceof CannotListen ? copy.listening() : undefined;
    if (!before || isDeepStrictEqual(before, listeningOf(site.config.http))) throw error;
    options.log('error', `${messageOf(error)}; trying the last good http.host, http.port and http.tls`);
    return open(withListening(site, before), copy, options);
  }
}

/** Loads a site and runs it. Where a file is faulty, the version that last loaded runs. */
export async function launch(options: Omit<LaunchOptions, 'watcher'>): Promise<Controller> {
  const { log } = options;
  const watcher = new SiteWatcher(options.site);
  const copy = new LastGoodCopy(options.site, dataFolderOf(options.site, options.data));
  const site = await loadSite(options.site, { needsSecrets: true, data: options.data, lastGoodCopy: copy.find() });
  const controller = await openWhereItCan(site, copy, { ...options, watcher });
  reloadOnSave(controller, watcher);
  const { ruleSet, zone } = controller.site.site;
  log('info', `started: ${ruleSet.all.length} rules, time zone ${zone.name}, data in ${controller.data.folder}`);
  controller.emit('started');
  return controller;
}
