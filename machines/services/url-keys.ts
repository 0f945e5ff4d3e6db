// A URL's path, query and body often hold a key, and a webhook's address is one. Its server is no secret.

export const WITHHELD = '[withheld]';

const SERVER = /^(https?:\/\/)(?:[^/?#\s]*@)?([^/?#\s]*)/i;
/** A command's line or a response's subject, where `{` starts a variable. The rest of the text is the URL and its body. */
const REQUEST = /\b(URL (?:GET |POST )?)((?:https?:\/\/|[{[]).*)/is;
/** As a message names a command or quotes a rule. `URL "…"` is an example in a hint. */
const QUOTED_REQUEST = /\b(URL (?:\$\S+ )*")(?!…)([^"]*)/g;
const QUOTED_PUSH = /\b(ALARM ")(https?:[^"]*)/gi;

function serverOnly(whole: string, lead: string, url: string): string {
  const [, scheme, host] = SERVER.exec(url) ?? [];
  // Where a message has cut the URL before its path, what looks like the server may be the start of a login.
  if (scheme === undefined || host?.endsWith('...')) return lead + WITHHELD;
  const server = `${scheme}${host}/`;
  return url === server ? whole : `${lead}${server}${WITHHELD}`;
}

/** Leaves only the server of each request or push that a step, a subject or a message names. */
export const withoutUrlKeys = (text: string): string =>
  text.replace(QUOTED_PUSH, serverOnly).replace(QUOTED_REQUEST, serverOnly).replace(REQUEST, serverOnly);
