import { importFile } from '../bundles/import-file.ts'
import { SOURCES } from '../bundles/sources.ts'
import type { Application } from '../container/services.ts'
import { suggest, toError, VarveError } from '../support/errors.ts'
import type { SeedOptions, SeedRun } from './migrations.ts'

export async function seed(app: Application, options: SeedOptions): Promise<SeedRun[]> {
  const { layers, stack } = app[SOURCES]
  const alias = options.bundle === undefined ? undefined : stack.get(options.bundle).alias
  const all = layers.all('seeds').filter(({ bundle }) => bundle === (alias ?? bundle))
  const chosen = all.filter(
    ({ name, file }, index) =>
      name === (options.name ?? name) && all.findIndex((other) => other.file === file) === index,
  )
  if (options.name !== undefined && chosen.length === 0) {
    const hint = suggest(
      options.name,
      all.map(({ name }) => name),
    )
    throw new VarveError('E_SEED_NOT_FOUND', `There is no seed "${options.name}".`, { hint })
  }

  for (const { bundle, name, file } of chosen) {
    const { default: sow } = await importFile(app, { bundle, file })
    if (typeof sow !== 'function') {
      throw new VarveError('E_SEED_INVALID', 'The default export of a seed must be a function.', { bundle, file })
    }
    try {
      await app.database.transaction(() => sow(app))
    } catch (cause) {
      throw new VarveError('E_SEED_FAILED', `The seed "${name}" failed: ${toError(cause).message}`, {
        bundle,
        file,
        cause,
      })
    }
    options.onEach?.({ bundle, name })
  }
  return chosen.map(({ bundle, name }) => ({ bundle, name }))
}
