import type { Application } from '../container/services.ts'
import { toError, VarveError } from '../support/errors.ts'
import { clone, type Dictionary, getPath, type MaybePromise } from '../support/objects.ts'
import { importFile } from './import-file.ts'
import type { Layer } from './layers.ts'

/**
 * What a config file's function is given. Its result is laid over `previous`, as an object would be.
 *
 * @example
 * export default ({ previous }: ConfigContext<{ tags: string[] }>) => ({ tags: [...previous.tags, 'news'] })
 */
export interface ConfigContext<Previous = Dictionary> {
  readonly app: Application
  readonly env: string
  /** What the layers beneath made of this file. */
  readonly previous: Previous
}

/** What one file gave to the config. */
export interface ConfigLayer extends Layer {
  readonly value: unknown
}

/** Merges the files into `app.config`: for each bundle its `x.ts`, then its `<env>/x.ts`. `last` goes over them all. */
export async function loadConfig(app: Application, files: readonly Layer[], last: Dictionary): Promise<ConfigLayer[]> {
  const ordered = [...new Set(files.map((layer) => layer.bundle))].flatMap((bundle) => {
    const own = files.filter((layer) => layer.bundle === bundle)
    const forEnv = own.filter(({ name }) => name.startsWith(`${app.env}/`))
    return [...own, ...forEnv.map((layer) => ({ ...layer, name: layer.name.slice(app.env.length + 1) }))]
  })
  const layers = ordered.filter(({ name }) => !name.includes('/'))
  const query = environmentQuery()
  const modules = await Promise.all(layers.map((layer) => importFile(app, layer, query)))

  const applied: ConfigLayer[] = []
  const apply = (layer: ConfigLayer) => {
    app.config.merge(layer.name, layer.value)
    applied.push(layer)
  }
  for (const [index, layer] of layers.entries()) {
    const exported = modules[index]?.default
    apply({ ...layer, value: await evaluate(app, layer, exported), builds: typeof exported === 'function' })
  }
  for (const [name, value] of Object.entries(last))
    apply({ kind: 'config', name, bundle: '(options)', file: '', value })
  return applied
}

/** The layers that have a value at a dotted key, lowest first. */
export function layersOfKey(layers: readonly ConfigLayer[], key: string): ConfigLayer[] {
  return layers
    .filter(({ name }) => key === name || key.startsWith(`${name}.`))
    .map((layer) =>
      key === layer.name ? layer : { ...layer, value: getPath(layer.value, key.slice(layer.name.length + 1)) },
    )
    .filter(({ value }) => value !== undefined)
}

const environments: string[] = []

/** Node runs a module once. An app with another `.env` than the first gets its config files under other URLs. */
function environmentQuery(): string {
  const environment = JSON.stringify(Object.entries(process.env).sort())
  if (!environments.includes(environment)) environments.push(environment)
  const index = environments.indexOf(environment)
  return index === 0 ? '' : `?environment=${index}`
}

async function evaluate(app: Application, layer: Layer, exported: unknown): Promise<unknown> {
  if (exported === undefined) {
    throw new VarveError('E_CONFIG_INVALID', 'A config file must have a default export.', layer)
  }
  if (typeof exported !== 'function') return exported
  const context: ConfigContext = { app, env: app.env, previous: clone(app.config.get(layer.name, {})) }
  try {
    return await (exported as (context: ConfigContext) => MaybePromise<unknown>)(context)
  } catch (cause) {
    throw new VarveError('E_CONFIG_INVALID', `A config function failed: ${toError(cause).message}`, { ...layer, cause })
  }
}
