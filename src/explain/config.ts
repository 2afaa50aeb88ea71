import { inspect } from 'node:util'
import { SOURCES } from '../bundles/sources.ts'
import type { Application } from '../container/services.ts'
import { suggest, VarveError } from '../support/errors.ts'
import { isPlainObject } from '../support/objects.ts'
import { isSecretName, MASK, redact } from '../support/secrets.ts'
import { type Resource, withFates } from './resource.ts'

/** The dotted key of every value that is not an object with something in it. */
export function leafKeys(value: unknown, key = ''): string[] {
  if (!isPlainObject(value) || Object.keys(value).length === 0) return [key]
  return Object.entries(value).flatMap(([name, inner]) => leafKeys(inner, key ? `${key}.${name}` : name))
}

/** A config value that is safe to show, and that JSON can hold. */
export function masked(key: string, value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => masked(key, item))
  if (isPlainObject(value)) {
    return Object.fromEntries(Object.entries(value).map(([name, inner]) => [name, masked(`${key}.${name}`, inner)]))
  }
  if (value === undefined || value === null || typeof value === 'boolean') return value ?? null
  const name = key.slice(key.lastIndexOf('.') + 1)
  const isSecret = isSecretName(name) || /^keys?$|[a-z]Keys?$|_keys?$/.test(name)
  if (isSecret || (typeof value === 'string' && isSecretName(key))) return MASK
  if (typeof value === 'string' || typeof value === 'number') return redact(value)
  // The inside of a connection or a client may hold anything.
  return value instanceof RegExp ? String(value) : inspect(value, { depth: -1, customInspect: false })
}

export function explainConfig(app: Application, key: string): Resource[] {
  const stack = app[SOURCES].configLayers(key).map((layer) => ({ ...layer, detail: brief(masked(key, layer.value)) }))
  if (stack.length === 0) return []
  const isMerged = (layer: (typeof stack)[number], above: readonly (typeof stack)[number][]) =>
    above.every(({ value, builds }) =>
      isPlainObject(value) ? isPlainObject(layer.value) : builds && Array.isArray(value),
    )
  const layers = withFates(stack, isMerged, 'merged').map(({ kind, name, bundle, file, detail, fate }) => {
    return { kind, name, bundle, file, detail, fate }
  })
  return [{ kind: 'config', name: key, layers, result: brief(masked(key, app.config.get(key))) }]
}

/** Each value at or beneath a key, with the file that set it. */
export function listConfig(app: Application, key?: string) {
  const all = leafKeys(app.config.all())
  const keys = all.filter((leaf) => key === undefined || `${leaf}.`.startsWith(`${key}.`))
  if (key !== undefined && keys.length === 0) {
    const hint = suggest(key, [...all, ...Object.keys(app.config.all())])
    throw new VarveError('E_USAGE', `There is no config key "${key}".`, { hint })
  }
  return keys.map((leaf) => ({
    key: leaf,
    value: masked(leaf, app.config.get(leaf)),
    ...app[SOURCES].placeOfConfig(leaf),
  }))
}

function brief(value: unknown): string {
  const text = JSON.stringify(value)
  return text.length > 80 ? `${text.slice(0, 79)}…` : text
}
