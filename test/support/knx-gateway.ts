// A KNXnet/IP gateway on loopback, in plain bytes: it shares no code with the driver.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';

const hex = (number: number, bytes = 1) => number.toString(16).padStart(2 * bytes, '0');

export function knxFrame(service: string, body: string) {
  const bytes = body.replaceAll(' ', '');
  return Buffer.from(`0610${service}${hex(6 + bytes.length / 2, 2)}${bytes}`, 'hex');
}

/** `apdu` is in hex: 0081 writes the bit 1, 00800c1a two bytes, 0000 reads, and 0041 answers with the bit 1. */
export function cemi(to: string, apdu: string, { message = '29', control = 'bc', from = '1105' } = {}) {
  const [main, middle, sub] = to.split('/').map(Number);
  return `${message}00${control}e0${from}${hex((main << 11) | (middle << 8) | sub, 2)}${hex(apdu.length / 2 - 1)}${apdu}`;
}

/** A cEMI frame as "1/1/1 0081". */
export const telegramText = (frame: Buffer) =>
  `${frame[6] >> 3}/${frame[6] & 7}/${frame[7]} ${frame.subarray(9).toString('hex')}`;

export async function udpSocket(port = 0) {
  const socket = createSocket('udp4');
  await once(socket.bind(port, '127.0.0.1'), 'listening');
  let isOpen = true;
  const close = () => void (isOpen && ((isOpen = false), socket.close()));
  onTestFinished(close);
  return { socket, close, port: socket.address().port };
}

export async function knxGateway({ port = 0, separateData = false } = {}) {
  const control = await udpSocket(port);
  const data = separateData ? await udpSocket() : control;
  let [client, id, sent, expected] = [0, 0, 0, 0];
  const gateway = {
    port: control.port,
    close: control.close,
    /** Every frame that came, as its service and body in hex. */
    frames: [] as string[],
    /** What it has put on the bus. */
    bus: [] as string[],
    acks: [] as number[],
    tunnels: new Set<number>(),
    clientPort: () => client,
    /** The answers of devices to reads, by address. */
    devices: {} as Record<string, string>,
    connectStatus: '00',
    stateStatus: '00',
    confirms: 'yes' as 'yes' | 'negative' | 'never',
    isSilent: false,
    /** How many of the next tunnelling requests, and of its acknowledgements, are lost. */
    lose: { requests: 0, acks: 0 },
    /** Set it to keep the answer to a connect request back. It then holds the call that sends it. */
    held: undefined as (() => void)[] | undefined,
    raw: (bytes: Buffer) => data.socket.send(bytes, client, '127.0.0.1'),
    numbered: (sequence: number, frame: string) =>
      gateway.raw(knxFrame('0420', `04${hex(id)}${hex(sequence & 255)}00${frame}`)),
    say: (...telegram: Parameters<typeof cemi>) => gateway.numbered(sent++, cemi(...telegram)),
    disconnect: () => gateway.raw(knxFrame('0209', `${hex(id)}00 08017f000001${hex(control.port, 2)}`)),
  };

  function connect() {
    if (gateway.connectStatus !== '00') return gateway.raw(knxFrame('0206', `00${gateway.connectStatus}`));
    [sent, expected] = [0, 0];
    gateway.tunnels.add(++id);
    gateway.raw(knxFrame('0206', `${hex(id)}00 08017f000001${hex(data.port, 2)} 040411fa`));
  }

  function tunnelled(body: Buffer) {
    const [sequence, frame] = [body[2], body.subarray(4)];
    if (body[1] !== id || gateway.lose.requests-- > 0) return;
    if (sequence !== expected && sequence !== ((expected - 1) & 255)) return;
    if (gateway.lose.acks-- <= 0) gateway.raw(knxFrame('0421', `04${hex(id)}${hex(sequence)}00`));
    if (sequence !== expected) return;
    expected = (expected + 1) & 255;
    const [to, apdu] = telegramText(frame).split(' ');
    gateway.bus.push(`${to} ${apdu}`);
    const control = hex(frame[2] | (gateway.confirms === 'negative' ? 1 : 0));
    if (gateway.confirms !== 'never') gateway.say(to, apdu, { message: '2e', control, from: '11fa' });
    if (apdu === '0000' && gateway.devices[to]) gateway.say(to, gateway.devices[to]);
  }

  for (const end of new Set([control, data]))
    end.socket.on('message', (bytes, sender) => {
      const [service, body] = [bytes.toString('hex', 2, 4), bytes.subarray(6)];
      gateway.frames.push(`${service} ${body.toString('hex')}`);
      if (gateway.isSilent || end !== (service.startsWith('04') ? data : control)) return;
      if (service === '0205') {
        client = body.readUInt16BE(6) || sender.port;
        if (gateway.held) gateway.held.push(connect);
        else connect();
      }
      if (service === '0207') gateway.raw(knxFrame('0208', `${hex(body[0])}${gateway.stateStatus}`));
      if (service === '0209') gateway.tunnels.delete(body[0]);
      if (service === '0420') tunnelled(body);
      if (service === '0421') gateway.acks.push(body[2]);
    });
  return gateway;
}
