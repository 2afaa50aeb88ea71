import { availableParallelism } from 'node:os'
import { join } from 'node:path'
import { defineConfig } from 'vitest/config'

const source = (file) => join(import.meta.dirname, 'src', file)

// In a test's own process `varve` is the source. Child processes get dist/, which the global set-up builds.
export default defineConfig({
  resolve: {
    alias: [
      { find: /^varve$/, replacement: source('index.ts') },
      { find: /^varve\/testing$/, replacement: source('testing/index.ts') },
    ],
  },
  test: {
    include: ['test/**/*.test.{js,ts}'],
    globalSetup: ['test/support/build.js'],
    reporters: ['dot'],
    // Most tests wait for a child process or a server, so there can be more workers than cores.
    maxWorkers: Math.min(availableParallelism() + 1, 4),
    testTimeout: 60_000,
    hookTimeout: 120_000,
  },
})
