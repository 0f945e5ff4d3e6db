import { expect, onTestFinished, test, vi } from 'vitest';
import { keepHeapSmall } from '../../api/cli/small-heap.js';

test('the heap may grow while the process stays busy, and is kept small before and after', () => {
  let user = 0;
  const spy = vi.spyOn(process, 'cpuUsage').mockImplementation(() => ({ user, system: 0 }));
  vi.useFakeTimers({ toFake: ['setInterval'] });
  onTestFinished(() => void (vi.useRealTimers(), spy.mockRestore()));
  const flags: string[] = [];
  keepHeapSmall((flag) => flags.push(flag));
  const isSmall = [0.1, 0.9, 0.1, 0.9, 0.9, 0.9, 0.1].map((share) => {
    user += share * 1e6;
    vi.advanceTimersByTime(1000);
    return flags.findLast((flag) => flag.includes('size')) === '--optimize-for-size';
  });
  expect(isSmall).toEqual([true, true, true, true, false, false, true]);
});
