import { jpegOf } from '../support/device-peers.js';
import { camerasSection } from '../../machines/site/sections/cameras.js';
import { CameraClient } from '../../drivers/cameras/client.js';
import { createPrivateKey } from 'node:crypto';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { createServer, type ServerOptions } from 'node:https';
import { connect, type AddressInfo } from 'node:net';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { WebServer } from '../../api/http/web-server.js';
import { httpSection } from '../../machines/site/sections/http.js';
import { mailPeer, startFolder, startRules } from '../support/network-peers.js';
import { runSite } from '../support/processes.js';
import { DUMMY_SITE, makeSite, tempFolder } from '../support/sites.js';

function selfSigned() {
  const [keyFile, file] = ['key.pem', 'certificate.pem'].map((name) => join(tempFolder(), name));
  const request = 'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 -subj /CN=peer';
  const names = ['-addext', 'subjectAltName=IP:127.0.0.1'];
  execFileSync('openssl', [...request.split(' '), ...names, '-keyout', keyFile, '-out', file], { stdio: 'ignore' });
  return { file, key: readFileSync(keyFile), cert: readFileSync(file) };
}

test("the system's ping reaches loopback", async () => {
  const { actions, logs, faults } = await startRules('PING 127.0.0.1 = ON : LOG up');
  await actions('PING 127.0.0.1 = 5000');
  await expect.poll(() => logs).toEqual(['up']);
  expect(faults).toEqual([]);
});

test.each(['starttls', 'implicit'])(
  'mail goes with tls: %s to a relay that certificateFile vouches for',
  async (tls) => {
    const { file, key, cert } = selfSigned();
    const { mails, port } = await mailPeer({ key, cert, secure: tls === 'implicit' });
    const { actions } = await startRules(
      '',
      `mail: { host: 127.0.0.1, port: ${port}, tls: ${tls}, certificateFile: "${file}" }`,
    );
    await actions('MAIL a@x.example = b@x.example Leak');
    await expect.poll(() => mails).toMatchObject([{ secure: true }]);
  },
);

async function httpsPeer(body: string | Buffer, options: ServerOptions) {
  const server = createServer(options, (_, response) => response.end(body)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return `https://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

test('mail takes the usual keys under tls', async () => {
  const { file, key, cert } = selfSigned();
  const { mails, port } = await mailPeer({ key, cert, secure: true });
  const settings = `mail: { host: 127.0.0.1, port: ${port}, tls: { mode: implicit, caFile: "${file}" } }`;
  await (await startRules('', settings)).actions('MAIL a@x.example = b@x.example Leak');
  await expect.poll(() => mails).toMatchObject([{ secure: true }]);
});

test('url.tls trusts a private authority and sends a client certificate, whose key is not stored', async () => {
  const [peer, client] = [selfSigned(), selfSigned()];
  const url = await httpsPeer('sealed', { key: peer.key, cert: peer.cert, ca: client.cert, requestCert: true });
  const passphrase = 'correct-horse';
  const key = createPrivateKey(client.key)
    .export({ type: 'pkcs8', format: 'pem', cipher: 'aes-256-cbc', passphrase })
    .toString();
  const tls = { caFile: peer.file, certificateFile: client.file, keyFile: 'client.key', passphrase };
  const { site, logs, stop } = await startFolder(
    makeSite({
      'site.yaml': `${DUMMY_SITE}url: ${JSON.stringify({ tls })}`,
      'events.txt': `HSYCOSTART : URL GET "${url}"\nURL "${url}" *= sealed : LOG answered`,
      'client.key': key,
    }),
  );
  await expect.poll(() => logs).toEqual(['answered']);
  await stop();
  // The last good site.yaml must be whole to start on, so it is private instead.
  const lastGood = join(site, 'data', 'last-good');
  expect(statSync(join(lastGood, 'site.yaml')).mode & 0o077).toBe(0);
  expect(readdirSync(lastGood)).not.toContain('client.key');
  const stored = readdirSync(site, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile() && entry.parentPath !== site && entry.parentPath !== lastGood)
    .map(({ parentPath, name }) => readFileSync(join(parentPath, name), 'latin1'))
    .join();
  expect(['client.key', passphrase, key.split('\n')[1]].map((text) => stored.includes(text))).toEqual([
    true,
    false,
    false,
  ]);
});

test("a camera's tls trusts a private authority", async () => {
  const { file, key, cert } = selfSigned();
  const snapshotUrl = await httpsPeer(jpegOf(1), { key, cert });
  const snapshot = (tls?: object) => {
    const { gate } = camerasSection.parse({ gate: { snapshotUrl, tls } });
    return new CameraClient(() => gate, dirname(file), new AbortController().signal).snapshot();
  };
  expect(await snapshot({ caFile: 'certificate.pem' })).toEqual(jpegOf(1));
  await expect(snapshot()).rejects.toThrow('self-signed certificate');
  await expect(snapshot({ caFile: 'missing.pem' })).rejects.toThrow('missing.pem cannot be read');
  await expect(snapshot({ caFile: 'certificate.pem', serverName: 'other.example' })).rejects.toThrow('does not match');
});

test('https needs a certificate that Node.js trusts', async () => {
  const { file, key, cert } = selfSigned();
  const url = await httpsPeer('sealed', { key, cert });
  const rules = `HSYCOSTART : URL GET "${url}"\nURL "${url}" *= sealed : LOG answered`;
  const wary = await startRules(rules);
  const trusting = await runSite(makeSite({ 'events.txt': rules }), [], { NODE_EXTRA_CA_CERTS: file });
  await expect.poll(() => wary.faults).toEqual([expect.stringContaining('self-signed certificate')]);
  await expect.poll(() => trusting.output.stderr).toContain('LOG answered');
});

test("a TLS handshake that stalls is ended at a request's time limit", async () => {
  const { file, key } = selfSigned();
  const siteFolder = makeSite({ 'key.pem': key.toString() });
  const settings = () => httpSection.parse({ tls: { certificateFile: file, keyFile: 'key.pem' } });
  const web = new WebServer({ token: 'none', log: () => undefined, settings, siteFolder, requestTimeoutMs: 100 });
  await web.listen('127.0.0.1', 0);
  onTestFinished(() => web.close());
  // One says nothing, and one stops inside its first record.
  const sockets = ['', '\x16\x03\x01'].map((start) => {
    const socket = connect(Number(new URL(web.url).port), '127.0.0.1').on('error', () => undefined);
    socket.resume().write(start);
    return socket;
  });
  await expect.poll(() => sockets.map(({ closed }) => closed), { timeout: 15_000 }).toEqual([true, true]);
});
