import type { FastifyRequest } from 'fastify';
import { z } from 'zod';
import { quote } from '../../../machines/common/text.js';
import { UserError } from '../../../machines/common/user-error.js';
import { ROLES } from '../../../machines/console/roles.js';
import { accountIn, accountName, checkNewName } from '../../../storage/accounts/accounts-file.js';
import { hashPassword } from '../../../storage/accounts/passwords.js';
import type { Controller } from '../../controller/controller.js';
import { allow } from '../../http/access.js';
import { readBody } from '../../http/read-request.js';
import type { AccountList } from '../../web/protocol.js';
import type { LiveAccounts } from '../accounts.js';

const ROUTE = '/api/console/accounts';
const GUARDED = { keepsAdministrator: true };

const name = z.string().max(256).transform(accountName);
/** Null for every view. */
const pages = z.array(z.string()).min(1).nullable();
const [role, password] = [z.enum(ROLES), z.string()];
const change = z.discriminatedUnion('action', [
  z.object({ action: z.literal('add'), name, role, pages: pages.default(null), password }),
  z.object({ action: z.literal('change'), name, role, pages, password: password.optional() }),
  z.object({ action: z.literal('remove'), name }),
]);

export function accountRoutes(controller: Controller, accounts: LiveAccounts): void {
  const { file } = accounts;

  const list = (): AccountList => ({
    accounts: file
      .read()
      .accounts.map((account) => ({ name: account.name, role: account.role, pages: account.pages ?? null }))
      .sort((a, b) => a.name.localeCompare(b.name)),
  });

  /** An account may keep a page that the site has lost. */
  function checkedPages(wanted: readonly string[] | null, kept: readonly string[] = []): string[] | undefined {
    const unknown = wanted?.find((page) => !Object.hasOwn(controller.site.config.pages, page) && !kept.includes(page));
    if (unknown !== undefined) throw new UserError(`site.yaml declares no page ${quote(unknown)}`);
    return wanted ? [...new Set(wanted)] : undefined;
  }

  async function apply({ body, caller }: FastifyRequest): Promise<void> {
    const asked = readBody(change, body);
    if (asked.action === 'remove') return file.remove(asked.name, caller.name, GUARDED);
    if (asked.action === 'add') {
      checkNewName(asked.name, file.read().accounts);
      const rights = { role: asked.role, pages: checkedPages(asked.pages) };
      return file.add(asked.name, { ...rights, hash: await hashPassword(asked.password) }, caller.name);
    }
    const rights = {
      role: asked.role,
      pages: checkedPages(asked.pages, accountIn(file.read().accounts, asked.name).pages),
    };
    const hash = asked.password === undefined ? {} : { hash: await hashPassword(asked.password) };
    return file.update(asked.name, { ...rights, ...hash }, caller.name, GUARDED);
  }

  controller.web.app.get(ROUTE, allow('administrator'), list);
  controller.web.app.post(ROUTE, allow('administrator'), async (request) => {
    (await import('../site-edits.js')).requireActive(controller);
    await apply(request);
    await accounts.announceChange();
    return list();
  });
}
