const PAGE_BYTES = 65_536;
const HEADER_BYTES = 8;
const MEMORY_SECTION = 5;
const HAS_MAXIMUM = 1;

/** Three bytes of LEB128. */
const encoded = (number: number): number[] => [(number & 0x7f) | 0x80, ((number >> 7) & 0x7f) | 0x80, number >> 14];

/** Gives a WebAssembly module's one memory a maximum. Without one, it may grow to 4 GiB. */
export function withMemoryLimit(module: Buffer, mostBytes: number): Buffer {
  let at = HEADER_BYTES;
  function number(): number {
    for (let value = 0, shift = 0; ; shift += 7) {
      const byte = module.readUInt8(at++);
      value |= (byte & 0x7f) << shift;
      if (byte < 0x80) return value;
    }
  }
  for (;;) {
    const [start, id, size] = [at, number(), number()];
    const end = at + size;
    if (id === MEMORY_SECTION) {
      const [count, , least] = [number(), number(), number()];
      const body = [count, HAS_MAXIMUM, ...encoded(least), ...encoded(mostBytes / PAGE_BYTES)];
      return Buffer.concat([module.subarray(0, start), Buffer.from([id, body.length, ...body]), module.subarray(end)]);
    }
    at = end;
  }
}
