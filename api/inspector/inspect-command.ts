import { text } from 'node:stream/consumers';
import { WebSocket } from 'ws';
import { messageOf, oneLine } from '../../machines/common/text.js';
import { UserError } from '../../machines/common/user-error.js';
import { Client, type ClientOptions } from '../cli/client.js';
import { inFull, inWords } from './frame-lines.js';
import type { InspectorFrame } from './frames.js';
import { INSPECTOR_PATH } from './index.js';

export interface InspectOptions extends ClientOptions {
  readonly filter?: string;
  readonly json?: boolean;
}

const HANDSHAKE_MS = 30_000;

/** Prints the inspector's frames until the controller goes away. */
export async function inspect(site: string, options: InspectOptions): Promise<void> {
  const client = new Client(site, options);
  const { url, headers, rejectUnauthorized } = client;
  const spell = (process.stdout.isTTY ? inWords : inFull)(await client.times());
  const address = new URL(INSPECTOR_PATH, url.replace(/^http/, 'ws'));
  if (options.filter !== undefined) address.searchParams.set('filter', options.filter);
  const websocket = new WebSocket(address, { headers, rejectUnauthorized, handshakeTimeout: HANDSHAKE_MS });
  return new Promise((resolve, reject) => {
    const fail = (message: string): void => {
      reject(new UserError(message));
      websocket.terminate();
    };
    websocket.on('message', (data: Buffer) => {
      try {
        const line = options.json ? data.toString() : spell(JSON.parse(data.toString()) as InspectorFrame);
        if (line !== undefined && !process.stdout.write(`${oneLine(line)}\n`)) websocket.pause();
      } catch {
        fail(`${url} does not speak XState's inspection protocol`);
      }
    });
    process.stdout.on('drain', () => websocket.resume());
    websocket.on('unexpected-response', (_, response) => {
      const refusal = `${url} refused the inspector with ${response.statusCode}`;
      if (response.statusCode === 401) return fail(`${refusal}; is CASTELLAN_TOKEN the one that it was given?`);
      text(response).then(
        (body) => fail(`${refusal}: ${body.slice(0, 200)}`),
        () => fail(refusal),
      );
    });
    websocket.on('error', (error: NodeJS.ErrnoException) =>
      fail(
        error.code === 'ECONNREFUSED'
          ? `${site} is not running: nothing answers at ${url}`
          : `no usable answer from ${url}: ${messageOf(error)}`,
      ),
    );
    websocket.on('open', () =>
      websocket.on('close', () => {
        console.error('the controller has closed the connection');
        resolve();
      }),
    );
  });
}
