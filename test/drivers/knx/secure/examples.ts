// The worked examples of the KNX Association's application notes AN159 (IP Secure) and AN158 (Data Secure), with the
// numbers as open-source KNX libraries quote them.
export const bytes = (hex: string) => Buffer.from(hex.replaceAll(' ', ''), 'hex');

export const KEY = bytes('000102030405060708090a0b0c0d0e0f');

export const SESSION = {
  devicePassword: 'trustme',
  deviceKey: bytes('e158e4012047bd6cc41aafbc5c04c1fc'),
  userPassword: 'secret',
  userKey: bytes('03fcedb66660251ec81a1a716901696a'),
  clientPrivate: bytes('b8fabd62665d8b9e8a9d8b1f4bca42c8c2789a6110f50e9dd785b3ede883f378'),
  clientPublic: bytes('0aa227b4fd7a32319ba9960ac036ce0e5c4507b5ae55161f1078b1dcfb3cb631'),
  serverPublic: bytes('bdf099909923143ef0a5de0b3be3687bc5bd3cf5f9e6f901699cd870ec1ff824'),
  response: bytes(
    '061009520038 0001 bdf099909923143ef0a5de0b3be3687bc5bd3cf5f9e6f901699cd870ec1ff824 a922505aaa436163570bd5494c2df2a3',
  ),
  clientNonce: { sequence: 0, serial: bytes('00fa12345678'), tag: 0xaffe },
  wrappedAuthenticate: bytes(
    '06100950003e 0001 000000000000 00fa12345678 affe 7915a4f36e6e4208d28b4a207d8f35c0d138c26a7b5e7169 52dba8e7e4bd80bd7d868a3ae78749de',
  ),
  serverNonce: { sequence: 0, serial: bytes('00faaaaaaaaa'), tag: 0xaffe },
  status: bytes('061009540008 0000'),
  wrappedStatus: bytes(
    '06100950002e 0001 000000000000 00faaaaaaaaa affe 26156db5c749888f a373c3e0b4bde4497c395e4b1c2f46a1',
  ),
};

export const ROUTING = {
  nonce: { sequence: 0xc0c1c2c3c4c5, serial: bytes('00fa12345678'), tag: 0xaffe },
  plain: bytes('061005300011 2900bcd011590ade010081'),
  wrapped: bytes(
    '061009500037 0000 c0c1c2c3c4c5 00fa12345678 affe b7ee7e8a1c2f7bbabec775fd6e10d0bc4b 7212a03aaae49da85689774c1d2b4da4',
  ),
  timerNotify: bytes('061009550024 c0c1c2c3c4c5 00fa12345678 affe ee7b9b3083deb1570eb38d073adad985'),
};

/** Both are between a tool and one device, so their security control field is 0x90. */
export const DATA = [
  {
    name: 'request',
    envelope: { source: 0xff67, destination: 0xff00, control2: 0x60 },
    sequence: 4,
    plain: bytes('03d705351001 202122232425262728292a2b2c2d2e2f'),
    sealed: bytes('03f190 000000000004 6767242a2308ca76a11774214ee4cf5d94909f743d05 0d8fc168'),
  },
  {
    name: 'response',
    envelope: { source: 0xff00, destination: 0xff67, control2: 0x60 },
    sequence: 3,
    plain: bytes('03d605351001 202122232425262728292a2b2c2d2e2f'),
    sealed: bytes('03f190 000000000003 706f533105503557cb2b24f1dd341b60b7e017ecd6b0 6849a72b'),
  },
];
