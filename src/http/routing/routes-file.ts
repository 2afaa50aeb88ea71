import { importFile } from '../../bundles/import-file.ts'
import type { Origin } from '../../bundles/layers.ts'
import { SOURCES } from '../../bundles/sources.ts'
import type { StackEntry } from '../../bundles/stack.ts'
import type { Application } from '../../container/services.ts'
import { VarveError } from '../../support/errors.ts'
import { UNDER } from './router.ts'

/** Runs a bundle's routes file, if it has one. */
export async function declareRoutes(app: Application, { alias, bundle, routesFile }: StackEntry): Promise<void> {
  if (!routesFile) return
  const origin = { bundle: alias, file: routesFile }
  const declare = (await importFile(app, origin)).default
  if (typeof declare !== 'function') {
    throw new VarveError('E_ROUTE_INVALID', 'A routes file must export a function: (app) => { ... }', origin)
  }
  await runInBundle(app, origin, bundle.prefix, () => declare(app))
}

/** Runs a bundle's code: what it declares is credited to its file, and its routes get its prefix. */
export function runInBundle(app: Application, origin: Origin, prefix: string, work: () => unknown): Promise<void> {
  return app.router[UNDER](prefix, async () => app[SOURCES].layers.within(origin, work))
}
