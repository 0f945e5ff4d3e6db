import { existsSync } from 'node:fs';
import { request as plainRequest, type IncomingMessage } from 'node:http';
import { request as tlsRequest } from 'node:https';
import { text } from 'node:stream/consumers';
import { messageOf } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';
import { dataFolderOf, findAddress, findToken } from '../controller/data-folder.js';
import type { SiteReport } from '../types.js';
import type { SiteOptions } from './conventions.js';
import { timesFor, type TimeSpeller } from './site-time.js';
import { asTyped, wrongPlace } from './wrong-place.js';

export interface ClientOptions extends SiteOptions {
  readonly url?: string;
}

const TIMEOUT_MS = 30_000;

function notRunning(site: string, data: string | undefined): string {
  const start = `${site} is not running; start it with castellan run ${asTyped(site)}`;
  if (data !== undefined) return `${start} --data ${asTyped(data)}`;
  return existsSync(dataFolderOf(site, data)) ? start : `${start}. If it runs with --data, give the same here`;
}

/** Talks to the controller that runs a site. */
export class Client {
  readonly url: string;
  readonly headers: Readonly<Record<string, string>>;
  /** False for the address from the data folder: only the controller writes it, and no certificate names it. */
  readonly rejectUnauthorized: boolean;
  private report: Promise<SiteReport | undefined> | undefined;

  constructor(
    private readonly site: string,
    options: ClientOptions,
  ) {
    const data = dataFolderOf(site, options.data);
    const url = options.url ?? findAddress(data);
    if (url === undefined) throw new UserError(wrongPlace(site, options.data) ?? notRunning(site, options.data));
    if (!/^https?:$/.test(URL.parse(url)?.protocol ?? ''))
      throw new UserError(`${url} is not an address such as http://127.0.0.1:8080`);
    const token = findToken(data);
    if (token === undefined)
      throw new UserError(`there is no token in ${data}; set CASTELLAN_TOKEN to the one that the controller was given`);
    this.url = url;
    this.headers = { authorization: `Bearer ${token}` };
    this.rejectUnauthorized = options.url !== undefined;
  }

  /** GET, or POST with a body. Throws a `UserError` with the controller's reason for a refusal. */
  async call<Answer>(path: string, body?: object): Promise<Answer> {
    let response: IncomingMessage;
    let answer: Answer & { error?: string };
    try {
      response = await this.exchange(path, body);
      answer = JSON.parse(await text(response)) as typeof answer;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'ECONNREFUSED')
        throw new UserError(`${this.site} is not running: nothing answers at ${this.url}`);
      throw new UserError(`no usable answer from ${this.url}: ${messageOf(error)}`);
    }
    if (response.statusCode === 401)
      throw new UserError(`${this.url} refused the token; is CASTELLAN_TOKEN the one that it was given?`);
    if (response.statusCode !== 200) throw new UserError(answer.error ?? `${this.url} answered ${response.statusCode}`);
    return answer;
  }

  /** Undefined from a controller that still runs an earlier release. */
  siteReport(): Promise<SiteReport | undefined> {
    return (this.report ??= this.call<SiteReport>('/api/site').catch(() => undefined));
  }

  /** How to print times on standard output. */
  times(): Promise<TimeSpeller> {
    return timesFor(process.stdout, async () => (await this.siteReport())?.timezone);
  }

  private exchange(path: string, body: object | undefined): Promise<IncomingMessage> {
    const headers = body ? { ...this.headers, 'content-type': 'application/json' } : this.headers;
    const options = {
      method: body ? 'POST' : 'GET',
      headers,
      agent: false,
      rejectUnauthorized: this.rejectUnauthorized,
      signal: AbortSignal.timeout(TIMEOUT_MS),
    };
    const request = this.url.startsWith('https:') ? tlsRequest : plainRequest;
    return new Promise((resolve, reject) =>
      request(new URL(path, this.url), options, resolve)
        .on('error', reject)
        .end(body && JSON.stringify(body)),
    );
  }
}
