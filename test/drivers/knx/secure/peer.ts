// The other side of KNX Secure, block by block. It shares no code with the driver, and is held to the same examples.
import { createCipheriv, createHash, createPublicKey, diffieHellman, generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type AddressInfo, type Socket } from 'node:net';
import { onTestFinished } from 'vitest';
import { cemi, knxFrame, telegramText } from '../../../support/knx-gateway.js';
import { bytes, SESSION } from './examples.js';

export const hex = (number: number, length = 1) => number.toString(16).padStart(2 * length, '0');
const xor = (a: Buffer, b: Buffer) => Buffer.from(a.map((byte, index) => byte ^ (b[index] ?? 0)));
const aes = (key: Buffer, block: Buffer) => createCipheriv('aes-128-ecb', key, null).update(block);

/** A copy with one bit changed. */
export function flipped(frame: Buffer, bit = 8 * frame.length - 1) {
  const copy = Buffer.from(frame);
  copy[bit >> 3] ^= 0x80 >> (bit & 7);
  return copy;
}

function stream(key: Buffer, counter: string, text: Buffer) {
  const blocks = Array.from({ length: (text.length >> 4) + 1 }, (_, index) => aes(key, bytes(counter + hex(index))));
  return xor(text, Buffer.concat(blocks));
}

function ccm(key: Buffer, first: string, counter: string, associated: Buffer, plain: Buffer, macBytes: number) {
  const text = Buffer.concat([bytes(first + hex(plain.length, 2) + hex(associated.length, 2)), associated, plain]);
  let mac: Buffer = Buffer.alloc(16);
  for (let at = 0; at < text.length; at += 16) mac = aes(key, xor(mac, text.subarray(at)));
  const both = stream(key, counter, Buffer.concat([mac.subarray(0, macBytes), plain]));
  return Buffer.concat([both.subarray(macBytes), both.subarray(0, macBytes)]);
}

type PeerNonce = { sequence: number; serial: Buffer; tag: number };
const nonceText = ({ sequence, serial, tag }: PeerNonce) => hex(sequence, 6) + serial.toString('hex') + hex(tag, 2);

export const nonceAt = (frame: Buffer, at: number) => ({
  sequence: frame.readUIntBE(at, 6),
  serial: frame.subarray(at + 6, at + 12),
  tag: frame.readUInt16BE(at + 12),
});

function secured(key: Buffer, start: string, nonce: string, plain: Buffer) {
  return Buffer.concat([bytes(start + nonce), ccm(key, nonce, `${nonce}ff`, bytes(start), plain, 16)]);
}

export const peerWrap = (key: Buffer, id: number, nonce: PeerNonce, plain: Buffer) =>
  secured(key, `06100950${hex(38 + plain.length, 2)}${hex(id, 2)}`, nonceText(nonce), plain);

export const peerNotify = (key: Buffer, nonce: PeerNonce) => secured(key, '061009550024', nonceText(nonce), bytes(''));

export function peerUnwrap(key: Buffer, id: number, frame: Buffer) {
  const nonce = nonceAt(frame, 8);
  const padded = Buffer.concat([Buffer.alloc(16), frame.subarray(22, -16)]);
  const plain = stream(key, `${nonceText(nonce)}ff`, padded).subarray(16);
  if (!peerWrap(key, id, nonce, plain).equals(frame)) throw new Error('the peer got a wrapper with a wrong MAC');
  return plain;
}

export function peerProof(key: Buffer, start: string, clientPublic: Buffer, serverPublic: Buffer) {
  const associated = Buffer.concat([bytes(start), xor(clientPublic, serverPublic)]);
  return ccm(key, hex(0, 14), `${hex(0, 14)}ff`, associated, bytes(''), 16);
}

export function peerSeal(key: Buffer, route: string, sequence: number, plain: Buffer, control = '10', type = '80') {
  const nonce = hex(sequence, 6) + route;
  const sealed = ccm(key, `${nonce}00${type}03f1`, `${nonce}0000000001`, bytes(control), plain, 4);
  return Buffer.concat([bytes(`03f1${control}${hex(sequence, 6)}`), sealed]);
}

/** A secured cEMI frame as its sequence number and "1/1/1 0081". */
export function peerOpen(key: Buffer, frame: Buffer) {
  const [route, apdu] = [frame.toString('hex', 4, 8), frame.subarray(9)];
  const sequence = apdu.readUIntBE(3, 6);
  const padded = Buffer.concat([Buffer.alloc(4), apdu.subarray(9, -4)]);
  const plain = stream(key, `${hex(sequence, 6)}${route}0000000001`, padded).subarray(4);
  if (!peerSeal(key, route, sequence, plain).equals(apdu)) throw new Error('the peer got a telegram with a wrong MAC');
  return { sequence, text: telegramText(Buffer.concat([frame.subarray(0, 9), plain])) };
}

/** A gateway with one secure tunnel, 1.1.250, for user 2. Its passwords are those of the worked example. */
export async function secureGateway() {
  const sockets: Socket[] = [];
  let [key, sent]: [Buffer | undefined, number] = [undefined, 0];
  const gateway = {
    port: 0,
    deviceKey: SESSION.deviceKey,
    userKey: SESSION.userKey,
    tunnelAddress: '11fa',
    /** Every frame that came, as it was on the wire and, in hex, unwrapped. */
    wire: [] as Buffer[],
    frames: [] as string[],
    /** The cEMI frames that it has put on the bus. */
    bus: [] as Buffer[],
    raw: (frame: Buffer) => void sockets.at(-1)!.write(frame),
    wrap: (plain: Buffer, sequence = sent++, id = 7) => peerWrap(key!, id, { ...SESSION.serverNonce, sequence }, plain),
    tunnelled: (frame: string) => knxFrame('0420', `04010000${frame}`),
    say: (...telegram: Parameters<typeof cemi>) => gateway.raw(gateway.wrap(gateway.tunnelled(cemi(...telegram)))),
    hangUp: () => sockets.at(-1)!.destroy(),
  };

  function serve(socket: Socket) {
    const pair = generateKeyPairSync('x25519');
    const serverPublic = Buffer.from(pair.publicKey.export({ format: 'jwk' }).x!, 'base64url');
    let [clientPublic, unread]: Buffer[] = [bytes(''), bytes('')];
    let [expected, isAuthenticated, ownKey] = [0, false, bytes('')];
    const answer = (service: string, body: string) => socket.write(gateway.wrap(knxFrame(service, body)));

    function offerSession(request: Buffer) {
      clientPublic = request.subarray(14);
      const jwk = { kty: 'OKP', crv: 'X25519', x: clientPublic.toString('base64url') };
      const shared = diffieHellman({ ...pair, publicKey: createPublicKey({ format: 'jwk', key: jwk }) });
      key = ownKey = createHash('sha256').update(shared).digest().subarray(0, 16);
      sent = 0;
      const proof = peerProof(gateway.deviceKey, '0610095200380007', clientPublic, serverPublic);
      socket.write(Buffer.concat([bytes('0610095200380007'), serverPublic, proof]));
    }

    function take(frame: Buffer) {
      gateway.wire.push(frame);
      if (frame.readUInt16BE(2) === 0x0951) return offerSession(frame);
      const plain = peerUnwrap(ownKey, 7, frame);
      if (nonceAt(frame, 8).sequence !== expected++) throw new Error('the peer got a wrapper out of sequence');
      const [service, body] = [plain.toString('hex', 2, 4), plain.subarray(6)];
      gateway.frames.push(`${service} ${body.toString('hex')}`);
      if (service === '0953') {
        const proof = peerProof(gateway.userKey, '0610095300180002', clientPublic, serverPublic);
        isAuthenticated = body.equals(Buffer.concat([bytes('0002'), proof]));
        answer('0954', isAuthenticated ? '0000' : '0100');
      }
      if (!isAuthenticated) return;
      if (service === '0205') answer('0206', `0100 0802000000000000 0404${gateway.tunnelAddress}`);
      if (service === '0207') answer('0208', '0100');
      if (service !== '0420') return;
      gateway.bus.push(body.subarray(4));
      answer('0420', `040100002e${body.toString('hex', 5)}`);
    }

    sockets.push(socket.setNoDelay().on('error', () => undefined));
    socket.on('data', (chunk: Buffer) => {
      unread = Buffer.concat([unread, chunk]);
      while (unread.length >= 6 && unread.length >= unread.readUInt16BE(4)) {
        take(unread.subarray(0, unread.readUInt16BE(4)));
        unread = unread.subarray(unread.readUInt16BE(4));
      }
    });
  }

  const server = createServer(serve).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => (sockets.forEach((socket) => socket.destroy()), void server.close()));
  gateway.port = (server.address() as AddressInfo).port;
  return gateway;
}
