const ROOMS = Array.from({ length: 12 }, (_, index) => `c${index + 1}`);

/** Made-up readings of every sensor at a time. Rooms swing around both set points, so that their valves switch. */
export function schoolReadings(at) {
  const wave = (hours, shift = 0) => Math.sin((at / (hours * 3_600_000) + shift) * 2 * Math.PI);
  return [
    ...ROOMS.map((room, index) => `IO k.${room}.temp = ${(18.5 + 3 * wave(24, -0.3) + wave(3, index / 7)).toFixed(1)}`),
    ...ROOMS.map((room) => `IO k.${room}.window = 0`),
    `IO k.outside = ${(3 + 4 * wave(24, -0.35)).toFixed(1)}`,
    `IO k.wind = ${(4 + 2 * wave(5)).toFixed(1)}`,
    `IO k.sun = ${Math.max(0, Math.round(50_000 * wave(24, -0.25)))}`,
    `IO k.freezer = ${(-19 + wave(1.3)).toFixed(1)}`,
  ].join(', ');
}
