import { existsSync, readFileSync } from 'node:fs'
import { extname, join, sep } from 'node:path'
import { inspect, isDeepStrictEqual } from 'node:util'
import { CLASS_KINDS, type ClassKind } from '../bundles/kinds.ts'
import type { Layer } from '../bundles/layers.ts'
import { SOURCES } from '../bundles/sources.ts'
import type { StackEntry } from '../bundles/stack.ts'
import type { Application } from '../container/services.ts'
import { writeFileAtomic } from '../support/atomic-file.ts'
import { VarveError } from '../support/errors.ts'
import { isPlainObject, withPath } from '../support/objects.ts'
import { isInstalled } from '../support/paths.ts'
import { masked } from './config.ts'
import { fingerprint, writeRecord } from './eject-records.ts'
import type { Resource } from './resource.ts'

export interface EjectOptions {
  /** For a template: starts with `{% extends '@parent' %}` rather than with a copy. */
  readonly extend?: boolean
  /** Leaves the file that is there, and records it as based on today's original. */
  readonly accept?: boolean
}

const OVERRIDE = `import { override } from 'varve'

export default override(
  (Base) =>
    class extends Base {
      // Replace a method here. \`super\` reaches the one beneath.
    },
)
`

/** Starts an override of a resource in a bundle, and records what it is based on. */
export function eject(app: Application, resource: Resource, target: StackEntry, options: EjectOptions) {
  const { stack } = app[SOURCES]
  const position = ({ bundle }: Pick<Layer, 'bundle'>) => stack.entries.findIndex(({ alias }) => alias === bundle)
  const height = position({ bundle: target.alias })
  const layers = resource.layers.filter((layer) => layer.fate !== 'skipped')
  const base = layers.find((layer) => position(layer) >= 0 && position(layer) < height)
  if (isInstalled(target.path)) {
    throw refuse(`"${target.alias}" is an installed package.`, 'Eject to a bundle of your own.')
  }
  if (!base) {
    throw refuse(`No bundle beneath "${target.alias}" has ${resource.name}.`, 'Eject to a bundle later in the list.')
  }

  const { path, content } = draft(app, resource, base, options)
  const file = layers.find((layer) => layer.bundle === target.alias)?.file ?? join(target.path, path)
  if (existsSync(file) !== Boolean(options.accept)) {
    const hint = "To record a file of yours as based on today's original, add --accept."
    throw options.accept
      ? refuse(`There is no ${file} to accept.`)
      : refuse(`${file} exists, and is left as it is.`, hint)
  }

  const record = {
    kind: base.kind,
    name: base.name,
    bundle: stack.get(base.bundle).ownAlias,
    sha256: fingerprint(base.file),
  }
  writeRecord(target.path, file.slice(target.path.length + 1).replaceAll(sep, '/'), record)
  if (!options.accept) writeFileAtomic(file, content)
  const above = layers.filter((layer) => position(layer) === -1 || position(layer) > height)
  return { file, base, above }
}

function draft(app: Application, { kind, name }: Resource, base: Layer, { extend }: EjectOptions) {
  if (kind === 'web') return { path: `web/${name}`, content: readFileSync(base.file) }
  if (kind === 'templates') {
    const content = extend ? "{% extends '@parent' %}\n" : readFileSync(base.file)
    return { path: `templates/${name}${extname(base.file)}`, content }
  }
  if (kind === 'config') return { path: `config/${base.name}.ts`, content: configSource(app, name) }
  if (kind === 'routes' || kind === 'services') {
    const [method = '', path] = name.split(' ')
    const routeHint = `Declare it again in routes.ts: app.${method.toLowerCase()}('${path}', 'Controller:action')`
    const serviceHint = `Wrap it in a provider or Bundle.ts: app.extend('${name}', (service) => service)`
    throw refuse(`${name} is declared by code, and has no file to eject.`, kind === 'routes' ? routeHint : serviceHint)
  }
  const { folder, suffix } = CLASS_KINDS[kind as ClassKind]
  return { path: `${folder}/${name}${suffix}.ts`, content: OVERRIDE }
}

/** Today's values. A secret or a function is left to the layers beneath, rather than copied into the source. */
function configSource(app: Application, key: string): string {
  const copyable = (value: unknown, at: string): unknown => {
    if (!isPlainObject(value)) return isDeepStrictEqual(masked(at, value), value) ? value : undefined
    const entries = Object.entries(value).map(([name, inner]) => [name, copyable(inner, `${at}.${name}`)])
    return Object.fromEntries(entries.filter(([, inner]) => inner !== undefined))
  }
  const [file] = Object.values(withPath({}, key, copyable(app.config.get(key), key)))
  return `export default ${inspect(file ?? {}, { depth: null, compact: false, maxArrayLength: null, maxStringLength: null })}\n`
}

const refuse = (problem: string, hint?: string) => new VarveError('E_EJECT_REFUSED', problem, { hint })
