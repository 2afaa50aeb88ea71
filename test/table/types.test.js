import { spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { root } from '../support/suite.js'

test.each([
  ['models that refer to each other and are overridden', 'tsconfig.json'],
  ['models that `Models` does not list', 'tsconfig.unlisted.json'],
])('the types of %s', (_, config) => {
  const args = [join(root, 'node_modules/typescript/bin/tsc'), '-p', join(import.meta.dirname, 'types', config)]
  expect(spawnSync(process.execPath, args, { encoding: 'utf8' })).toMatchObject({ status: 0, stdout: '' })
})
