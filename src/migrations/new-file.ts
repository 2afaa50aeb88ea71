import { join } from 'node:path'
import { SOURCES } from '../bundles/sources.ts'
import type { Application } from '../container/services.ts'
import { writeFileAtomic } from '../support/atomic-file.ts'
import { VarveError } from '../support/errors.ts'
import { snakeCase } from '../support/names.ts'

/** The folder of a bundle that the application may write to. */
export function ownFolder(app: Application, alias: string): string {
  const { path } = app[SOURCES].stack.get(alias)
  if (!/[\\/]node_modules[\\/]/.test(path)) return path
  throw new VarveError('E_USAGE', `The bundle "${alias}" is an installed package, so a new file in it would be lost.`, {
    hint: 'Name one of your own bundles.',
  })
}

/** Writes a migration whose name sorts after all that the bundle has, even within one second. */
export function writeMigration(app: Application, alias: string, name: string, source: string): string {
  const { layers, stack } = app[SOURCES]
  const title = snakeCase(name)
  if (!title) throw new VarveError('E_USAGE', `"${name}" cannot name a migration: it has no letters or digits.`)
  const stamps = layers
    .all('migrations')
    .filter(({ bundle }) => bundle === stack.get(alias).alias)
    .map((layer) => Number(/^\d{14}(?!\d)/.exec(layer.name)?.[0] ?? 0) + 1)
  const now = Number(new Date().toISOString().replace(/\D/g, '').slice(0, 14))
  const file = join(ownFolder(app, alias), 'migrations', `${Math.max(now, ...stamps)}_${title}.ts`)
  writeFileAtomic(file, source)
  layers.rescan('migrations')
  return file
}
