import { defineConfig } from 'vitest/config';

// Time-outs only catch a hang. No test may depend on how fast the machine is.
const patience = { testTimeout: 120_000, hookTimeout: 120_000, expect: { poll: { timeout: 30_000, interval: 25 } } };

const unit = {
  name: 'unit',
  include: ['test/**/*.test.ts'],
  exclude: ['test/system/**'],
  // Loading the controller takes longer than most files of tests do, so each worker loads it once.
  isolate: false,
  setupFiles: ['test/support/between-files.ts'],
  // No test needs the machine's own certificates, which each started command would read first.
  env: { NODE_EXTRA_CA_CERTS: '' },
};

const system = { name: 'system', include: ['test/system/**/*.test.ts'], maxWorkers: 2, sequence: { groupOrder: 1 } };

export default defineConfig({
  test: {
    // Two cores have room for three, since a worker often waits for a socket or a timer.
    maxWorkers: 3,
    projects: [{ test: { ...patience, ...unit } }, { test: { ...patience, ...system } }],
  },
});
