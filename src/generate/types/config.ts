import { SOURCES } from '../../bundles/sources.ts'
import type { Application } from '../../container/services.ts'
import { isPlainObject } from '../../support/objects.ts'
import { type Draft, quote } from './draft.ts'

/** Takes the keys from the running config and their types from the files, since a value may differ on another machine. */
export function declareConfig(app: Application, draft: Draft): void {
  const types = new Map<string, string>()
  const files = app[SOURCES].layers.all('config')
  const isForEnv = ({ name }: { name: string }) => name.includes('/')
  for (const bundle of new Set(files.map((layer) => layer.bundle))) {
    const own = files.filter((layer) => layer.bundle === bundle)
    for (const layer of own.sort((a, b) => Number(isForEnv(a)) - Number(isForEnv(b)))) {
      const name = layer.name.replace(/^[^/]+\//, '')
      const value = `Exported<${draft.defaultOf(layer.file)}>${isForEnv(layer) ? ' | undefined' : ''}`
      types.set(name, types.has(name) ? `Merged<${types.get(name)}, ${value}>` : value)
    }
  }

  for (const [index, [name, type]] of [...types].entries()) {
    draft.statement(`type Config${index} = ${type}`)
    for (const path of pathsIn(app.config.get(name))) {
      draft.member('ConfigKeys', `${quote([name, ...path].join('.'))}: At<Config${index}, ${JSON.stringify(path)}>`)
    }
  }
}

/** A name with a dot in it cannot be part of a key. */
function pathsIn(value: unknown): string[][] {
  const entries = isPlainObject(value) ? Object.entries(value).filter(([name]) => !name.includes('.')) : []
  return [[], ...entries.flatMap(([name, inner]) => pathsIn(inner).map((path) => [name, ...path]))]
}
