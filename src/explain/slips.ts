import { join } from 'node:path'
import { distance } from 'fastest-levenshtein'
import { CLASS_KIND_NAMES, CLASS_KINDS, moduleName } from '../bundles/kinds.ts'
import { SOURCES } from '../bundles/sources.ts'
import type { StackEntry } from '../bundles/stack.ts'
import type { Application } from '../container/services.ts'
import { VarveError } from '../support/errors.ts'
import { isPlainObject } from '../support/objects.ts'
import { listFiles } from '../support/paths.ts'
import { readTextFile } from '../support/text-file.ts'

const SWITCHBOARDS = ['app.providers', 'app.middlewares.app', 'app.middlewares.route']

/** What boots without a word, and then does nothing of what was meant. */
export function slips(app: Application): VarveError[] {
  return [
    ...app[SOURCES].stack.entries.flatMap((entry) => [...listedTooEarly(app, entry), ...unseenOverrides(entry)]),
    ...CLASS_KIND_NAMES.flatMap((kind) => mistypedKeys(app, kind, app[SOURCES].classes.references(kind))),
    ...SWITCHBOARDS.flatMap((key) => mistypedKeys(app, key, switchedOn(app, key))),
  ]
}

/** The name that a wrong one is a slip of the keys away from. Any other may belong to a bundle that is optional. */
export function nearMiss(wrong: string, names: readonly string[]): string | undefined {
  const allowed = wrong.length > 5 ? 2 : 1
  return names.find((name) => distance(name.toLowerCase(), wrong.toLowerCase()) <= allowed)
}

function listedTooEarly(app: Application, entry: StackEntry): VarveError[] {
  const { stack } = app[SOURCES]
  const later = stack.entries.slice(stack.entries.indexOf(entry) + 1)
  const required = entry.bundle.requires.map((alias) => stack.get(alias))
  return required
    .filter((other) => later.includes(other) && !other.bundle.requires.includes(entry.ownAlias))
    .map(({ alias }) => {
      const problem = `"${entry.alias}" requires "${alias}" but lies beneath it, so its changes to it are lost.`
      return new VarveError('E_BUNDLE_REQUIRED', problem, { file: entry.file, hint: `List "${alias}" first.` })
    })
}

function unseenOverrides({ alias, path }: StackEntry): VarveError[] {
  const isClassFile = (file: string) => CLASS_KIND_NAMES.some((kind) => CLASS_KINDS[kind].nameOf(file))
  return CLASS_KIND_NAMES.flatMap((kind) => {
    const { folder, suffix } = CLASS_KINDS[kind]
    return listFiles(join(path, folder))
      .filter((name) => moduleName(name) && !isClassFile(name))
      .map((name) => join(path, folder, name))
      .filter((file) => /^export default override\(/m.test(readTextFile(file)))
      .map((file) => {
        const details = { bundle: alias, file, hint: `End its name with "${suffix}".` }
        return new VarveError('E_CLASS_INVALID', 'This override is never loaded.', details)
      })
  })
}

function mistypedKeys(app: Application, key: string, known: readonly string[]): VarveError[] {
  const settings = app.config.get(key)
  return Object.keys(isPlainObject(settings) ? settings : {}).flatMap((name) => {
    const meant = known.includes(name) ? undefined : nearMiss(name, known)
    const details = { ...app[SOURCES].placeOfConfig(`${key}.${name}`), hint: `Did you mean "${meant}"?` }
    return meant ? new VarveError('E_CONFIG_INVALID', `${key}.${name} has no effect.`, details) : []
  })
}

/** The keys that some layer gives a class to. */
function switchedOn(app: Application, key: string): string[] {
  const entries = app[SOURCES].configLayers(key).flatMap(({ value }) => Object.entries(value ?? {}))
  return entries.flatMap(([name, setting]) => (setting ? name : []))
}
