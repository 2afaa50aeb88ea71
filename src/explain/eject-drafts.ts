import { readFileSync } from 'node:fs'
import { extname } from 'node:path'
import { inspect, isDeepStrictEqual } from 'node:util'
import { CLASS_KINDS, type ClassKind } from '../bundles/kinds.ts'
import type { Layer } from '../bundles/layers.ts'
import { SOURCES } from '../bundles/sources.ts'
import type { Application } from '../container/services.ts'
import { isPlainObject, withPath } from '../support/objects.ts'
import { readTextFile } from '../support/text-file.ts'
import { masked } from './config.ts'
import type { Resource } from './resource.ts'
import { referencesOf } from './template-references.ts'

const OVERRIDE = `import { override } from 'varve'

export default override(
  (Base) =>
    class extends Base {
      // Replace a method here. \`super\` reaches the one beneath.
    },
)
`

interface Draft {
  readonly path: string
  readonly content: string | Buffer
  /** What the user might not expect of the file. */
  readonly notes?: string[]
}

/** The file that an override starts as. */
export function draft(app: Application, { kind, name }: Resource, base: Layer, extend?: boolean): Draft {
  if (kind === 'web') return { path: `web/${name}`, content: readFileSync(base.file) }
  if (kind === 'templates') return draftTemplate(app, base, extend)
  if (kind === 'config') return draftConfig(app, name, base)
  const { folder, suffix } = CLASS_KINDS[kind as ClassKind]
  return { path: `${folder}/${name}${suffix}.ts`, content: OVERRIDE }
}

function draftTemplate(app: Application, base: Layer, extend: boolean | undefined): Draft {
  const { name, file } = base
  // A copy of an override would lie on top of it, and make its changes a second time.
  const isOverride = referencesOf(base).some((reference) => reference.name === '@parent')
  const notes = isOverride && !extend ? ['The original builds on @parent, so your file extends it and is no copy.'] : []
  const twin = app[SOURCES].layers.stack('templates', name).find((layer) => extname(layer.file) !== extname(file))
  if (twin && !name.startsWith('controllers/')) {
    notes.push(`Templates in another language use ${name}${extname(twin.file)}, which can be ejected too.`)
  }
  const content = extend || isOverride ? "{% extends '@parent' %}\n" : readFileSync(file)
  return { path: `templates/${name}${extname(file)}`, content, notes }
}

/** Today's values. A secret, a function or a path of this machine is left to the layers beneath. */
function draftConfig(app: Application, key: string, base: Layer): Draft {
  const left: string[] = []
  const copyable = (value: unknown, at: string): unknown => {
    if (isPlainObject(value)) {
      const entries = Object.entries(value).map(([name, inner]) => [name, copyable(inner, `${at}.${name}`)])
      return Object.fromEntries(entries.filter(([, inner]) => inner !== undefined))
    }
    const isLocal = typeof value === 'string' && [app.pathBase, app.pathStorage].some((path) => value.includes(path))
    if (!isLocal && isDeepStrictEqual(masked(at, value), value)) return value
    if (value !== undefined) left.push(at)
    return undefined
  }
  const [values] = Object.values(withPath({}, key, copyable(app.config.get(key), key)))
  const text = inspect(values ?? {}, { depth: null, compact: false, maxArrayLength: null, maxStringLength: null })

  const variables = [...new Set(readTextFile(base.file).match(/(?<=process\.env\.)\w+/g))]
  const notes = [
    left.length > 0 && `Left out, as secrets, functions or paths of this machine: ${left.join(', ')}.`,
    variables.length > 0 && `The original reads ${variables.join(', ')}. A value in your file wins over those.`,
  ].filter((note) => note !== false)
  return { path: `config/${base.name}.ts`, content: `export default ${text}\n`, notes }
}
