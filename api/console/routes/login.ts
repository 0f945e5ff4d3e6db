import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { loginSubject, logoutSubject } from '../../../machines/console/addresses.js';
import { accountName, checkNewName, type Account } from '../../../storage/accounts/accounts-file.js';
import { hashPassword, isPasswordOf, LONGEST_PASSWORD } from '../../../storage/accounts/passwords.js';
import type { Controller } from '../../controller/controller.js';
import { allowWithPages, type Caller } from '../../http/access.js';
import { HttpError } from '../../http/http-error.js';
import { LoginLimiter } from '../../http/login-limiter.js';
import { readBody } from '../../http/read-request.js';
import type { Identity, Welcome } from '../../web/protocol.js';
import type { LiveAccounts } from '../accounts.js';
import { setCookie } from '../logins.js';
import { noteFrom } from '../visits.js';

const OPEN = { config: { audience: 'anyone' }, bodyLimit: 4096 } as const;

const credentials = z.object({
  name: z.string().max(256).transform(accountName),
  password: z.string().max(LONGEST_PASSWORD),
});
const firstAccount = credentials.extend({ code: z.string() });

const identityOf = ({ name, role = 'viewer', pages }: Caller): Identity => ({ name, role, isConfined: !!pages });

export function loginRoutes(controller: Controller, accounts: LiveAccounts): void {
  const { web, log } = controller;
  const { app, access } = web;
  const { logins } = accounts;
  const limiter = new LoginLimiter();

  async function logIn(account: Account, request: FastifyRequest, reply: FastifyReply): Promise<Identity> {
    const earlier = logins.identify(request.raw)?.login;
    if (earlier !== undefined) logins.end(earlier);
    const { secret, caller } = logins.begin(account);
    request.caller = caller;
    accounts.journalChanges();
    await noteFrom(controller, request, loginSubject(caller.name));
    void reply.header('set-cookie', setCookie(request.raw, secret));
    return identityOf(caller);
  }

  app.get('/api/console/login', OPEN, ({ raw }): Welcome => {
    access.requireOwnPage(raw);
    const caller = logins.identify(raw);
    return { identity: caller ? identityOf(caller) : null, hasAccounts: !accounts.isEmpty };
  });

  app.post('/api/console/login', OPEN, async (request, reply) => {
    access.requireOwnPage(request.raw);
    const { name, password } = readBody(credentials, request.body);
    const account = accounts.get(name);
    const isRight = await limiter.attempt(access.addressOf(request.raw), name, () =>
      isPasswordOf(account?.hash, password),
    );
    if (isRight && account && account.stamp === accounts.get(name)?.stamp) return logIn(account, request, reply);
    // A name that is no account's may be a password typed into the wrong field.
    log('warn', `a login from ${access.addressOf(request.raw)} as ${account?.name ?? 'an unknown user'} has failed`);
    throw new HttpError(401, 'the name or the password is wrong');
  });

  app.post('/api/console/setup', OPEN, async (request, reply) => {
    access.requireOwnPage(request.raw);
    const { name, password, code } = readBody(firstAccount, request.body);
    if (!accounts.isSetupCode(code))
      throw new HttpError(403, 'this link has been used, or comes from an earlier start of the controller');
    checkNewName(name);
    const settings = { role: 'administrator', hash: await hashPassword(password) } as const;
    await accounts.file.add(name, settings, `the one-time link, at ${access.addressOf(request.raw)}`, {
      asFirst: true,
    });
    await accounts.announceChange();
    const account = accounts.get(name);
    if (!account) throw new HttpError(409, 'the account has been removed meanwhile');
    return logIn(account, request, reply);
  });

  app.post('/api/console/logout', allowWithPages('viewer'), async (request, reply) => {
    const { login, name } = request.caller;
    if (login !== undefined) {
      logins.end(login);
      web.closeLapsedSockets();
      await noteFrom(controller, request, logoutSubject(name));
    }
    return reply.header('set-cookie', setCookie(request.raw)).send({});
  });
}
