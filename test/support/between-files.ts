import { afterAll, vi } from 'vitest';

// Files share a worker, so a test that fails halfway must not take those of the next file with it.
afterAll(() => void vi.useRealTimers().unstubAllEnvs());
