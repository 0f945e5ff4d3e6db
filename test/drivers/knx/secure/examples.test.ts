import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { deviceKeyOf, Handshake, userKeyOf } from '../../../../drivers/knx/secure/handshake.js';
import { openApdu, sealApdu } from '../../../../drivers/knx/secure/secure-apdu.js';
import { readTimerNotify, timerNotify, unwrap, wrap } from '../../../../drivers/knx/secure/wrapper.js';
import { bytes, DATA, KEY, ROUTING, SESSION } from './examples.js';
import { flipped, hex, peerNotify, peerProof, peerSeal, peerUnwrap, peerWrap } from './peer.js';

const handshake = new Handshake({ userId: 1, ...SESSION }, SESSION.clientPrivate);
const everyFlip = (frame: Buffer) => Array.from({ length: 8 * frame.length }, (_, bit) => flipped(frame, bit));

function agreed() {
  const session = handshake.accept(SESSION.response);
  if (typeof session === 'string') throw new Error(session);
  return session;
}

describe('the worked examples of IP Secure', () => {
  it('derive the keys from the passwords', () => {
    expect(deviceKeyOf(Buffer.from(SESSION.devicePassword))).toEqual(SESSION.deviceKey);
    expect(userKeyOf(Buffer.from(SESSION.userPassword))).toEqual(SESSION.userKey);
  });

  it('open a session', () => {
    expect(handshake.request()).toEqual(Buffer.concat([bytes('06100951002e 0802000000000000'), SESSION.clientPublic]));
    const { id, key, authenticate } = agreed();
    expect(wrap(key, id, SESSION.clientNonce, authenticate)).toEqual(SESSION.wrappedAuthenticate);
    expect(unwrap(key, id, SESSION.wrappedStatus)).toEqual({ nonce: SESSION.serverNonce, plain: SESSION.status });
  });

  it('route a telegram and announce the timer', () => {
    const { nonce, plain } = ROUTING;
    expect(wrap(KEY, 0, nonce, plain)).toEqual(ROUTING.wrapped);
    expect(unwrap(KEY, 0, ROUTING.wrapped)).toEqual({ nonce, plain });
    expect(timerNotify(KEY, nonce)).toEqual(ROUTING.timerNotify);
    expect(readTimerNotify(KEY, ROUTING.timerNotify)).toEqual(nonce);
  });

  it('are refused with any one bit changed', () => {
    expect(everyFlip(SESSION.response).filter((frame) => typeof handshake.accept(frame) !== 'string')).toEqual([]);
    expect(everyFlip(ROUTING.wrapped).filter((frame) => unwrap(KEY, 0, frame))).toEqual([]);
    expect(everyFlip(ROUTING.timerNotify).filter((frame) => readTimerNotify(KEY, frame))).toEqual([]);
  });

  it('a public key that would make the secret zero is refused, though its MAC is right', () => {
    const [start, zero] = ['0610095200380001', Buffer.alloc(32)];
    const proof = peerProof(SESSION.deviceKey, start, SESSION.clientPublic, zero);
    expect(handshake.accept(Buffer.concat([bytes(start), zero, proof]))).toMatch(/unsafe public key/);
  });

  it('hold for the peer that the other tests use', () => {
    const { key, authenticate } = agreed();
    const keys = [SESSION.clientPublic, SESSION.serverPublic] as const;
    expect(peerProof(SESSION.deviceKey, '0610095200380001', ...keys)).toEqual(SESSION.response.subarray(-16));
    expect(peerUnwrap(key, 1, SESSION.wrappedAuthenticate)).toEqual(authenticate);
    expect(peerProof(SESSION.userKey, '0610095300180001', ...keys)).toEqual(authenticate.subarray(-16));
    expect(peerWrap(key, 1, SESSION.serverNonce, SESSION.status)).toEqual(SESSION.wrappedStatus);
    expect(peerWrap(KEY, 0, ROUTING.nonce, ROUTING.plain)).toEqual(ROUTING.wrapped);
    expect(peerNotify(KEY, ROUTING.nonce)).toEqual(ROUTING.timerNotify);
  });
});

describe.each(DATA)('the worked example of a Data Secure $name', ({ envelope, sequence, plain, sealed }) => {
  it('holds both ways, and for the peer', () => {
    expect(sealApdu(KEY, envelope, sequence, plain, 0x90)).toEqual(sealed);
    expect(openApdu(KEY, envelope, sealed)).toEqual({ sequence, plain });
    const route = hex(envelope.source, 2) + hex(envelope.destination, 2);
    expect(peerSeal(KEY, route, sequence, plain, '90', '00')).toEqual(sealed);
  });

  it('is refused with any one bit or address changed, and passes a coupler', () => {
    expect(everyFlip(sealed).filter((apdu) => openApdu(KEY, envelope, apdu))).toEqual([]);
    for (const change of [{ source: 1 }, { destination: 1 }, { control2: 0xe0 }])
      expect(openApdu(KEY, { ...envelope, ...change }, sealed)).toBeUndefined();
    expect(openApdu(KEY, { ...envelope, control2: 0x50 }, sealed)).toEqual({ sequence, plain });
  });
});

it('any bytes after any start of a real frame are refused, and never throw', () => {
  const real = [SESSION.response, ROUTING.wrapped, ROUTING.timerNotify, DATA[0].sealed];
  const damaged = fc.tuple(fc.constantFrom(...real), fc.nat(30), fc.uint8Array({ maxLength: 60 }), fc.boolean());
  fc.assert(
    fc.property(damaged, ([start, kept, rest, hasRightLength]) => {
      const frame = Buffer.concat([start.subarray(0, kept), rest]);
      if (hasRightLength && frame.length >= 6) frame.writeUInt16BE(frame.length, 4);
      const opened = unwrap(KEY, 0, frame) ?? readTimerNotify(KEY, frame) ?? openApdu(KEY, DATA[0].envelope, frame);
      return opened === undefined && typeof handshake.accept(frame) === 'string';
    }),
    { seed: 1, numRuns: 3000 },
  );
});
