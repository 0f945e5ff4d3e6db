import { readTlsOptions } from '../../tls.js';
import { createTransport, type SMTPTransportOptions } from 'nodemailer';
import { MINUTE_MS, SECOND_MS } from '../../../machines/common/durations.js';
import { backOff } from '../../../machines/common/back-off.js';
import type { MailSettings } from '../../../machines/site/sections/mail.js';
import { connectToRelay } from './relay-socket.js';

const FIRST_GREETING_WAIT_MS = 30 * SECOND_MS;
/** These two are from RFC 5321, 4.5.3.2. A relay that is slow to confirm a mail has it already, and would get it twice. */
const LONGEST_GREETING_WAIT_MS = 5 * MINUTE_MS;
const REPLY_WAIT_MS = 10 * MINUTE_MS;
/** For the whole exchange, so that a relay cannot hold it open by sending slowly. */
const RELAY_EXCHANGE_MS = 30 * MINUTE_MS;

const DEFAULT_PORTS = { auto: 587, starttls: 587, implicit: 465, none: 25 } as const;
const LOOPBACK = /^(?:localhost|127(?:\.\d+){3}|::1)$/i;

export interface MailMessage {
  readonly from: { readonly name: string; readonly address: string };
  readonly to: string;
  readonly subject: string;
  readonly text: string;
  readonly date: Date;
  readonly messageId: string;
}

/** `final` and `later` mean that the relay rejected or deferred this mail. The others would stop every mail. */
export type MailFailure = 'final' | 'later' | 'login' | 'relay';

export function failureOf(error: unknown): MailFailure {
  const { code, responseCode = 0 } = error as { code?: string; responseCode?: number };
  if (code === 'EAUTH' || responseCode === 530) return 'login';
  if ((code !== 'EENVELOPE' && code !== 'EMESSAGE') || responseCode === 421) return 'relay';
  return responseCode >= 400 && responseCode < 500 ? 'later' : 'final';
}

/** Unless the mode is `none`, nothing leaves this machine without TLS and a valid certificate. */
export function connectionOptions(settings: MailSettings, siteFolder: string): SMTPTransportOptions {
  const { host, certificateFile } = settings;
  const tls = typeof settings.tls === 'object' ? settings.tls : { mode: settings.tls, caFile: certificateFile };
  const { mode } = tls;
  const port = settings.port ?? DEFAULT_PORTS[mode];
  const secure = mode === 'implicit' || (mode === 'auto' && port === DEFAULT_PORTS.implicit);
  const isLocal = settings.tls === 'auto' && certificateFile === undefined && LOOPBACK.test(host);
  return {
    host,
    port,
    secure,
    requireTLS: !secure && !isLocal && mode !== 'none',
    ignoreTLS: mode === 'none',
    tls: { ...readTlsOptions(tls, siteFolder), rejectUnauthorized: !isLocal },
  };
}

export const isTimeout = (error: unknown): boolean => (error as { code?: string }).code === 'ETIMEDOUT';

/**
 * Makes one attempt to send a mail. Giving up on a greeting costs nothing, so the wait for it starts short, and grows
 * with the `timeouts` that this mail has met.
 */
export async function sendMail(
  mail: MailMessage,
  settings: MailSettings,
  siteFolder: string,
  stop: AbortSignal,
  timeouts = 0,
): Promise<void> {
  const { user, password } = settings;
  const options = connectionOptions(settings, siteFolder);
  const greetingWaitMs = backOff(timeouts, FIRST_GREETING_WAIT_MS, LONGEST_GREETING_WAIT_MS);
  const { socket, clientName } = await connectToRelay(settings.host, Number(options.port), stop);
  const transport = createTransport({
    ...options,
    connection: socket,
    name: clientName,
    auth: user === undefined ? undefined : { user, pass: password },
    connectionTimeout: greetingWaitMs,
    greetingTimeout: greetingWaitMs,
    socketTimeout: REPLY_WAIT_MS,
    disableFileAccess: true,
    disableUrlAccess: true,
  });
  const exchange = new AbortController();
  const abort = (): void => exchange.abort();
  const timer = setTimeout(abort, RELAY_EXCHANGE_MS);
  stop.addEventListener('abort', abort);
  try {
    stop.throwIfAborted();
    await transport.sendMail({
      ...mail,
      to: { name: '', address: mail.to },
      headers: { 'Auto-Submitted': 'auto-generated' },
      signal: exchange.signal,
    });
  } catch (error) {
    if (stop.aborted || !exchange.signal.aborted) throw error;
    throw new Error(`the relay took more than ${RELAY_EXCHANGE_MS / MINUTE_MS} minutes`, { cause: error });
  } finally {
    clearTimeout(timer);
    stop.removeEventListener('abort', abort);
    transport.close();
    socket.destroy();
  }
}
