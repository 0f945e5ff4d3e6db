// A BACnet/IP device on loopback. It encodes and decodes with the library, and so shares no reader with the driver.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import * as asn1 from '@bacnet-js/client/dist/lib/asn1.js';
import * as services from '@bacnet-js/client/dist/lib/services/index.js';

const ALL = 0xffffffff;
const TYPES = { ai: 0, ao: 1, av: 2, bi: 3, bo: 4, bv: 5, msi: 13, mso: 14, schedule: 17, msv: 19 };
const [UNKNOWN_OBJECT, UNKNOWN_PROPERTY, NO_WRITING, OUT_OF_RANGE] = [
  [1, 31],
  [2, 32],
  [2, 40],
  [2, 37],
];
const NAMES = { 5: 'subscribe', 12: 'read', 14: 'readMany', 15: 'write' };

const SCRATCH = Buffer.alloc(200_000);

function encode(work) {
  const target = { buffer: SCRATCH, offset: 0 };
  work(target);
  return Buffer.from(target.buffer.subarray(0, target.offset));
}
const text = (value) => ({ type: 7, value });
const fail = (code) => {
  throw Object.assign(new Error('refused'), { code });
};

class DeviceObject {
  flags = [];
  priorities = Array(16).fill(null);

  constructor(key, setup) {
    const [, type, instance] = /^([a-z]+)(\d+)$/.exec(key);
    Object.assign(
      this,
      { key, id: { type: TYPES[type], instance: Number(instance) }, value: 0, increment: 0.5 },
      setup,
    );
    this.tag = type[0] === 'a' ? 4 : type[0] === 'b' ? 9 : 2;
    this.isInput = type.endsWith('i');
    this.isCommandable = type.endsWith('o');
  }

  get present() {
    return this.priorities.find((slot) => slot !== null) ?? this.value;
  }

  property(id) {
    const bits = this.flags.reduce(
      (sum, flag) => sum | (1 << ['alarm', 'fault', 'overridden', 'outOfService'].indexOf(flag)),
      0,
    );
    return {
      4: this.tag === 9 && this.texts && [text(this.texts[1])],
      22: this.tag === 4 && [{ type: 4, value: this.increment }],
      46: this.tag === 9 && this.texts && [text(this.texts[0])],
      77: [text(this.name ?? this.key)],
      85: [{ type: this.tag, value: this.present }],
      87: this.isCommandable && this.priorities.map((value) => ({ type: value === null ? 0 : this.tag, value })),
      110: this.tag === 2 && this.texts?.map(text),
      111: [{ type: 8, value: { value: [bits], bitsUsed: 4 } }],
      117: this.units !== undefined && [{ type: 9, value: this.units }],
    }[id];
  }
}

export class TestDevice {
  /** Each request, as `{ service, invokeId, port, ... }`. */
  requests = [];
  /** Each datagram that it has got. */
  received = [];
  subscriptions = new Map();
  /** May return `drop`, or a function that is given the datagrams of the answer and a way to send one. */
  meddle = () => undefined;
  /** Keeps the segments from going out, by their number. */
  losesSegment = () => false;
  #segments = [];
  #invokeId = 0;

  /** `objects` is like `{ ai1: { value: 21.3, units: 62 } }`. `habits` are those below. */
  constructor(objects, habits = {}) {
    this.objects = Object.fromEntries(
      Object.entries(objects).map(([key, setup]) => [key, new DeviceObject(key, setup)]),
    );
    this.byId = new Map(Object.values(this.objects).map((each) => [`${each.id.type} ${each.id.instance}`, each]));
    const usual = { number: 1234, lacks: [], ignores: [], mostProperties: Infinity, segments: true, confirms: false };
    Object.assign(this, usual, { mostSubscriptions: Infinity, failsWhole: false, route: undefined }, habits);
  }

  async listen(port = 0) {
    this.socket = createSocket('udp4').on('message', (datagram, from) => this.take(datagram, from));
    await once(this.socket.bind(port, '127.0.0.1'), 'listening');
    this.port = this.socket.address().port;
    return this;
  }

  close() {
    this.socket?.close();
    this.socket = undefined;
  }

  count = (service) => this.requests.filter((each) => each.service === service).length;

  wrap(apdu, route = this.route) {
    const source = route ? [route.net >> 8, route.net & 255, 1, route.mac] : [];
    const control = (route ? 8 : 0) | (apdu[0] >> 4 === 0 ? 4 : 0);
    const length = 6 + source.length + apdu.length;
    return Buffer.from([0x81, 0x0a, length >> 8, length & 255, 1, control, ...source, ...apdu]);
  }

  send(datagram, port = this.requests.at(-1).port) {
    this.socket?.send(datagram, port, '127.0.0.1');
  }

  /** Changes an object as the plant would, and tells its subscribers. */
  set(key, change) {
    Object.assign(this.objects[key], change);
    this.notify(this.objects[key]);
  }

  command(key, priority, value) {
    this.set(key, { priorities: this.objects[key].priorities.with(priority - 1, value) });
  }

  iAm() {
    return this.wrap([
      0x10,
      0,
      ...encode((to) => services.IAm.encode(to, this.number, 1476, this.segments ? 0 : 3, 999)),
    ]);
  }

  notify(object) {
    for (const each of this.subscriptions.values()) {
      const isNews =
        !(Math.abs(object.present - each.told) < (object.tag === 4 ? object.increment : 1)) ||
        `${object.flags}` !== each.flags;
      if (each.object !== object || !isNews) continue;
      Object.assign(each, { told: object.present, flags: `${object.flags}` });
      // The library's own encoder adds an index and a priority to each value, which real devices do not.
      const body = encode((to) => {
        asn1.encodeContextUnsigned(to, 0, each.processId);
        asn1.encodeContextObjectId(to, 1, 8, this.number);
        asn1.encodeContextObjectId(to, 2, object.id.type, object.id.instance);
        asn1.encodeContextUnsigned(to, 3, each.lifetime - 1);
        asn1.encodeOpeningTag(to, 4);
        for (const id of [85, 111]) {
          asn1.encodeContextEnumerated(to, 0, id);
          asn1.encodeOpeningTag(to, 2);
          asn1.bacappEncodeApplicationData(to, object.property(id)[0]);
          asn1.encodeClosingTag(to, 2);
        }
        asn1.encodeClosingTag(to, 4);
      });
      const head = this.confirms || each.isConfirmed ? [2, 0x65, this.#invokeId++ & 255, 1] : [0x10, 2];
      this.send(this.wrap([...head, ...body]), each.port);
    }
  }

  take(datagram, { port }) {
    this.received.push(datagram);
    const isRouted = (datagram[5] & 0x20) !== 0;
    const isOurs = this.route
      ? isRouted && datagram.readUInt16BE(6) === this.route.net && datagram[9] === this.route.mac
      : !isRouted;
    if (!isOurs) return;
    const apdu = datagram.subarray(isRouted ? 10 + datagram[8] : 6);
    if (apdu[0] === 0x10 && apdu[1] === 8) return this.ignores.includes('whoIs') || this.send(this.iAm(), port);
    if (apdu[0] >> 4 === 4) return this.sendSegment(apdu[2] + 1, port);
    if (apdu[0] >> 4 !== 0) return;
    const request = { service: NAMES[apdu[3]], invokeId: apdu[2], port };
    this.requests.push(request);
    if (this.ignores.includes(request.service)) return;
    const answer = this.answer(request, apdu[3], apdu.subarray(4));
    const meddling = this.meddle(request);
    if (typeof meddling === 'function') meddling(this.wrap(answer), (bytes) => this.send(bytes, port));
    else if (meddling !== 'drop' && answer.length <= 1476) this.send(this.wrap(answer), port);
    else if (meddling !== 'drop') this.segment(answer, port);
    if (request.object && request.service !== 'read') this.notify(request.object);
  }

  segment(answer, port) {
    if (!this.segments) return this.send(this.wrap([0x71, answer[1], 4]), port);
    const count = Math.ceil((answer.length - 3) / 1476);
    this.#segments = Array.from({ length: count }, (_, index) => [
      ...[index === count - 1 ? 0x38 : 0x3c, answer[1], index & 255, 2, answer[2]],
      ...answer.slice(3 + index * 1476, 3 + (index + 1) * 1476),
    ]);
    this.sendSegment(0, port);
  }

  sendSegment(index, port) {
    if (index < this.#segments.length && !this.losesSegment(index)) this.send(this.wrap(this.#segments[index]), port);
  }

  answer(request, code, body) {
    const { service, invokeId } = request;
    if (!service || this.lacks.includes(service)) return [0x60, invokeId, 9];
    try {
      const result = this[service](request, body);
      return result ? [0x30, invokeId, code, ...result] : [0x20, invokeId, code];
    } catch (error) {
      if (error.code === undefined) throw error;
      if (!Array.isArray(error.code)) return [error.code.type, invokeId, error.code.reason];
      return [
        0x50,
        invokeId,
        code,
        ...encode((to) => error.code.forEach((each) => asn1.encodeApplicationEnumerated(to, each))),
      ];
    }
  }

  find = ({ type, instance }) => this.byId.get(`${type} ${instance}`) ?? fail(UNKNOWN_OBJECT);

  valuesOf(objectId, { id, index }) {
    const own = { type: 8, instance: this.number };
    const isDevice = objectId.type === 8 && objectId.instance === this.number;
    const ofDevice = () => ({ 75: [own], 76: [own, ...Object.values(this.objects).map((each) => each.id)] })[id];
    const values =
      (isDevice ? ofDevice()?.map((value) => ({ type: 12, value })) : this.find(objectId).property(id)) ||
      fail(UNKNOWN_PROPERTY);
    return index === ALL ? values : index === 0 ? [{ type: 2, value: values.length }] : [values[index - 1]];
  }

  read(request, body) {
    const { objectId, property } = services.ReadProperty.decode(body, 0, body.length);
    Object.assign(request, { property: property.id, index: property.index === ALL ? undefined : property.index });
    request.key = this.byId.get(`${objectId.type} ${objectId.instance}`)?.key;
    const values = this.valuesOf(objectId, property);
    return encode((to) => services.ReadProperty.encodeAcknowledge(to, objectId, property.id, property.index, values));
  }

  readMany(request, body) {
    const asked = services.ReadPropertyMultiple.decode(body, 0, body.length).properties;
    request.size = asked.flatMap(({ properties }) => properties).length;
    if (request.size > this.mostProperties) fail({ type: 0x71, reason: 1 });
    const resultOf = (objectId, property) => {
      try {
        return this.valuesOf(objectId, property);
      } catch (error) {
        if (this.failsWhole) throw error;
        return [{ value: { type: 'BacnetError', errorClass: error.code[0], errorCode: error.code[1] } }];
      }
    };
    const results = asked.map(({ objectId, properties }) => ({
      objectId,
      values: properties.map((property) => ({ property, value: resultOf(objectId, property) })),
    }));
    return encode((to) => services.ReadPropertyMultiple.encodeAcknowledge(to, results));
  }

  write(request, body) {
    const { objectId, value: written } = services.WriteProperty.decode(body, 0, body.length);
    const [object, [{ type, value }], priority] = [this.find(objectId), written.value, written.priority];
    if (type !== 0 && type !== object.tag) fail({ type: 0x60, reason: 4 });
    if (object.isInput || object.isReadOnly) fail(NO_WRITING);
    if (object.tag === 2 && value > (object.texts?.length ?? Infinity)) fail(OUT_OF_RANGE);
    Object.assign(request, { object, value, priority });
    if (object.isCommandable) object.priorities[priority - 1] = value;
    else object.value = value ?? object.value;
  }

  subscribe(request, body) {
    const asked = services.SubscribeCov.decode(body, 0, body.length);
    const object = this.find(asked.monitoredObjectId);
    const { subscriberProcessId: processId, lifetime, issueConfirmedNotifications: isConfirmed } = asked;
    const key = `${request.port} ${processId} ${object.key}`;
    Object.assign(request, { object, lifetime });
    if (asked.cancellationRequest) return void this.subscriptions.delete(key);
    if (!this.subscriptions.has(key) && this.subscriptions.size >= this.mostSubscriptions) fail([3, 19]);
    this.subscriptions.set(key, { object, processId, lifetime, isConfirmed, port: request.port });
  }
}
