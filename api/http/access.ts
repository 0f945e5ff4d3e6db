import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import { hasRole, type Role } from '../../machines/console/roles.js';
import type { SiteConfig } from '../../machines/site/config.js';
import { clientAddress, isInNetworks, type ClientAddress } from './client-address.js';
import { HttpError } from './http-error.js';
import { isSameSecret } from './passwords.js';

/** Who may use a route: anyone, callers in `trustedNetworks`, or a role and those above it. */
export type Audience = 'anyone' | 'trusted' | Role;

export interface Caller {
  /** As the journal records it. */
  readonly name: string;
  readonly role?: Role;
  /** Set for an account that is kept to these pages. */
  readonly pages?: readonly string[] | undefined;
  /** Set for a caller with a cookie: the key of that login. */
  readonly login?: string;
}

export interface RouteAccess {
  /** A route that does not say is for administrators. */
  audience?: Audience;
  /** Lets in accounts that are kept to pages. The route must then hold them to `caller.pages` itself. */
  servesPages?: boolean;
}

const TOKEN_HOLDER: Caller = { name: 'token', role: 'administrator' };

export const hostNameOf = ({ headers: { host = '' } }: IncomingMessage): string =>
  URL.parse(`http://${host}`)?.hostname ?? '';

/** Against DNS rebinding: a foreign name that points at our address would pass for the same origin. */
export function isOwnName({ host, hostNames }: SiteConfig['http'], name: string): boolean {
  const own = ['localhost', hostname(), `${hostname()}.local`, host, ...hostNames];
  return isIP(name.replace(/^\[|\]$/g, '')) !== 0 || own.some((each) => each.toLowerCase() === name);
}

const FOREIGN = 'requests from other sites are refused; a name of this controller goes in http.hostNames';

/** Decides who a request is from, and whether it may pass. */
export class Access {
  private loggedIn: (request: IncomingMessage) => Caller | undefined = () => undefined;
  private readonly admittedByLogin = new WeakSet<IncomingMessage>();

  constructor(
    private readonly token: string,
    private readonly settings: () => SiteConfig['http'],
  ) {}

  /** Sets how to find the account behind a request, such as by its cookie. */
  setLoginSource(identify: Access['loggedIn']): void {
    this.loggedIn = identify;
  }

  /** Throws an `HttpError` to refuse. */
  admit(request: IncomingMessage, audience: Audience, servesPages = false): Caller {
    if (audience === 'anyone') return { name: this.addressOf(request) };
    if (this.hasForeignOrigin(request)) throw new HttpError(403, FOREIGN);
    if (audience === 'trusted') return this.admitTrusted(request);
    const caller = this.identify(request);
    if (!caller) throw new HttpError(401, 'this needs a login, or the header Authorization: Bearer TOKEN');
    if (!hasRole(caller.role, audience)) throw new HttpError(403, `this needs the role ${audience}`);
    if (caller.pages && !servesPages) throw new HttpError(403, 'this account is kept to its pages');
    return caller;
  }

  /** The address to log, and to count wrong passwords by. Behind one of `trustedProxies` it is the client's. */
  addressOf(request: IncomingMessage): string {
    return this.clientOf(request).address;
  }

  /** For what only the console's own page may ask, such as a login. */
  requireOwnPage(request: IncomingMessage): void {
    this.requireOwnHost(request);
    // Another port of this machine is the same site, so a browser would send it the cookie.
    const site = request.headers['sec-fetch-site'];
    if (this.hasForeignOrigin(request) || site === 'cross-site' || site === 'same-site')
      throw new HttpError(403, FOREIGN);
  }

  requireOwnHost(request: IncomingMessage): void {
    if (!isOwnName(this.settings(), hostNameOf(request)))
      throw new HttpError(403, 'this controller is not known by that name; add it to http.hostNames in site.yaml');
  }

  /** Whether the login that let this request in has ended since. */
  hasLapsed(request: IncomingMessage): boolean {
    return this.admittedByLogin.has(request) && !this.loggedIn(request);
  }

  private clientOf({ socket, headers }: IncomingMessage): ClientAddress {
    return clientAddress(socket.remoteAddress ?? 'unknown', headers, this.settings().trustedProxies);
  }

  private admitTrusted(request: IncomingMessage): Caller {
    const { address, doubt } = this.clientOf(request);
    if (doubt !== undefined) throw new HttpError(403, doubt);
    if (!isInNetworks(address, this.settings().trustedNetworks))
      throw new HttpError(403, 'this address is not in http.trustedNetworks');
    // A browser on a trusted network fetches a stranger's <img> with no Origin. Devices send neither of these headers,
    // and over plain HTTP browsers send only the second.
    const { 'sec-fetch-site': site, referer } = request.headers;
    const isReferredByOther = referer !== undefined && URL.parse(referer)?.hostname !== hostNameOf(request);
    if (site === undefined ? isReferredByOther : site === 'cross-site') throw new HttpError(403, FOREIGN);
    if (site !== undefined || referer !== undefined) this.requireOwnHost(request);
    return { name: address };
  }

  private identify(request: IncomingMessage): Caller | undefined {
    const token = /^Bearer +(.+)$/i.exec(request.headers.authorization ?? '')?.[1];
    if (token !== undefined) return isSameSecret(token, this.token) ? TOKEN_HOLDER : undefined;
    const caller = this.loggedIn(request);
    if (!caller) return undefined;
    this.requireOwnPage(request);
    this.admittedByLogin.add(request);
    return caller;
  }

  private hasForeignOrigin({ headers: { origin, host } }: IncomingMessage): boolean {
    if (origin === undefined) return false;
    const url = URL.parse(origin);
    return !url || url.host !== host?.toLowerCase() || !isOwnName(this.settings(), url.hostname);
  }
}

export const allow = (audience: Audience): { config: RouteAccess } => ({ config: { audience } });
export const allowWithPages = (audience: Role): { config: RouteAccess } => ({
  config: { audience, servesPages: true },
});

/** For a GET that acts. A HEAD, as link checkers send, must not. */
export const TRUSTED_CALL = { config: { audience: 'trusted' }, exposeHeadRoute: false } as const;
export const PLAIN_ANSWER = { 'content-type': 'text/plain; charset=utf-8', 'cache-control': 'no-store' };
