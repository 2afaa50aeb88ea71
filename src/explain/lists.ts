import { FILE_KINDS, type Kind } from '../bundles/kinds.ts'
import { SOURCES } from '../bundles/sources.ts'
import { tasksOf } from '../console/catalogue.ts'
import type { Application } from '../container/services.ts'
import { describeTarget } from '../http/routing/route.ts'
import { METHODS } from '../http/routing/router.ts'

const KINDS = [...Object.keys(FILE_KINDS), 'routes', 'services'] as Kind[]

/** The bundles in order, each with how much it holds and which resources of earlier bundles it overrides. */
export function listBundles(app: Application) {
  const { layers, stack } = app[SOURCES]
  const all = KINDS.flatMap((kind) => layers.all(kind))
  return stack.entries.map(({ alias, path, bundle, skipped = [] }) => {
    const own = all.filter((layer) => layer.bundle === alias)
    const counts = KINDS.map((kind) => [kind, own.filter((layer) => layer.kind === kind).length] as const)
    const overrides = own
      .filter(
        ({ kind, name }) => kind !== 'migrations' && kind !== 'seeds' && layers.stack(kind, name)[0]?.bundle !== alias,
      )
      .map(({ kind, name }) => `${kind}/${name}`)
    const holds = Object.fromEntries(counts.filter(([, count]) => count > 0))
    return {
      alias,
      path,
      prefix: bundle.prefix,
      requires: bundle.requires,
      skipped,
      holds,
      overrides: [...new Set(overrides)],
    }
  })
}

/** The routes in matching order. The methods of one declaration share a row. */
export async function listRoutes(app: Application) {
  const tasks = new Set((await tasksOf(app)).map(({ method, path }) => `${method} ${path}`))
  const rows = new Map<string, string[]>()
  for (const { method, path, name = null, target, middlewares, options, bundle, file } of app.router.list()) {
    const described = { action: describeTarget(target), middlewares: middlewares.map(describeTarget) }
    const row = JSON.stringify({
      path,
      name,
      ...described,
      options,
      console: tasks.has(`${method} ${path}`),
      bundle,
      file,
    })
    rows.set(row, [...(rows.get(row) ?? []), method])
  }
  return [...rows].map(([row, methods]): RouteRow => {
    return {
      method: METHODS.every((method) => methods.includes(method)) ? 'ANY' : methods.join('|'),
      ...JSON.parse(row),
    }
  })
}

export interface RouteRow {
  readonly method: string
  readonly path: string
  readonly name: string | null
  readonly action: string
  readonly middlewares: readonly string[]
  readonly console: boolean
  readonly bundle: string
}
