import { performance } from 'node:perf_hooks';
import { expect, onTestFinished, test, vi } from 'vitest';
import { keepHeapSmall } from '../../api/cli/small-heap.js';

test('the heap may grow while the thread is busy, and is kept small before and after', () => {
  let utilization = 0;
  const spy = vi
    .spyOn(performance, 'eventLoopUtilization')
    .mockImplementation(() => ({ idle: 0, active: 0, utilization }));
  vi.useFakeTimers({ toFake: ['setInterval'] });
  onTestFinished(() => void (vi.useRealTimers(), spy.mockRestore()));
  const flags: string[] = [];
  keepHeapSmall((flag) => flags.push(flag));
  for (utilization of [0.1, 0.9, 0.9, 0.1, 0.1]) vi.advanceTimersByTime(1000);
  expect(flags.filter((flag) => flag.includes('size'))).toEqual([
    '--optimize-for-size',
    '--no-optimize-for-size',
    '--optimize-for-size',
  ]);
});
