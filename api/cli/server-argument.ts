import type { ServerSetup } from '../../actors/driver.js';
import { didYouMean, listed, quote } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';

/** The server that a command's `SERVER` names, in lower case. */
export function serverNamed(servers: ReadonlyMap<string, ServerSetup>, server: string): ServerSetup {
  const setup = servers.get(server);
  if (setup) return setup;
  const hint = didYouMean(server, servers.keys()) ?? `it has ${listed([...servers.keys()], 20) || 'none'}`;
  throw new UserError(`site.yaml has no server ${quote(server)}; ${hint}`);
}
