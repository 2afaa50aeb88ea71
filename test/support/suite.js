import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { describe } from 'vitest'

export const root = join(import.meta.dirname, '../..')

/** The path of a file in the shared data folder beside the checkout, or undefined where there is none. */
export const shared = (file) => [join(root, '../shared', file)].find(existsSync)

/** The path of a program, or undefined where it is not installed. */
export const program = (name) =>
  [...process.env.PATH.split(delimiter), '/usr/sbin'].map((folder) => join(folder, name)).find(existsSync)

/**
 * `describe`, skipped with a message when something it needs is missing. CI fails on any skipped test.
 *
 *     suite('behind nginx', { nginx: program('nginx') }, () => {})
 */
export function suite(title, needs, body) {
  const missing = Object.keys(needs).filter((name) => !needs[name])
  if (missing.length === 0) return describe(title, body)
  process.stderr.write(`Skipped "${title}": it needs ${missing.join(' and ')}.\n`)
  return describe.skip(title, body)
}
