/** Remembers a function's results, and forgets them all once there are `size`. */
export function memo<Result extends object | number | string, Key = number>(
  size: number,
  compute: (key: Key) => Result,
): (key: Key) => Result {
  const results = new Map<Key, Result>();
  return (key) => {
    let result = results.get(key);
    if (result === undefined) {
      if (results.size >= size) results.clear();
      results.set(key, (result = compute(key)));
    }
    return result;
  };
}

/** The first multiple of `stepMs` in (from, to] at which `hasChanged` holds, given that it does at `to`. */
export function bisect(from: number, to: number, stepMs: number, hasChanged: (at: number) => boolean): number {
  let low = Math.floor(from / stepMs);
  let high = Math.ceil(to / stepMs);
  while (high - low > 1) {
    const middle = Math.floor((low + high) / 2);
    if (hasChanged(middle * stepMs)) high = middle;
    else low = middle;
  }
  return high * stepMs;
}
