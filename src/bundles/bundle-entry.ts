import { join } from 'node:path'
import { suggest, VarveError } from '../support/errors.ts'
import { isPlainObject } from '../support/objects.ts'
import { listFiles } from '../support/paths.ts'
import { CLASS_KIND_NAMES, type ClassKind, FILE_KINDS, RESOURCE_KINDS } from './kinds.ts'

export interface BundleOptions {
  /** A path from `pathBase`, or a package specifier. */
  readonly from: string | URL
  readonly alias?: string
  /** Put before the path of each of its routes. */
  readonly prefix?: string
  /** Kinds to leave out (`config`, `routes`, `templates`, `web`, ...) or single ones (`templates/partials/menu`). */
  readonly skipResource?: readonly string[]
  /** Kinds of class to leave out (`helpers`, `models`, ...) or single ones (`helpers/Text`). */
  readonly skipClass?: readonly string[]
}

/** An entry of the bundle list. */
export type BundleEntry = string | URL | BundleOptions

const OPTIONS = ['from', 'alias', 'prefix', 'skipResource', 'skipClass']

export function toOptions(entry: BundleEntry): BundleOptions {
  if (typeof entry === 'string' || entry instanceof URL) return { from: entry }
  const unknown = isPlainObject(entry) && Object.keys(entry).find((key) => !OPTIONS.includes(key))
  if (unknown) throw invalid(`has an unknown option "${unknown}"`, suggest(unknown, OPTIONS))
  if (!entry?.from) throw invalid(`has an entry that names no bundle: ${JSON.stringify(entry)}`, 'Give it a `from`.')
  return entry
}

/** What an entry leaves out, as `kind` or `kind/name`. A name that the bundle does not have is a mistake. */
export function skippedBy({ skipResource = [], skipClass = [] }: BundleOptions, path: string): string[] {
  const check = (option: string, skip: string, kinds: string[]) => {
    const [kind = '', ...rest] = skip.split('/')
    if (!kinds.includes(kind)) throw invalid(`has an unknown kind "${kind}" in ${option}`, suggest(kind, kinds))
    if (rest.length === 0) return kind

    const { folder, nameOf } = FILE_KINDS[kind as ClassKind] ?? { folder: kind, nameOf: () => undefined }
    const names = listFiles(join(path, folder)).flatMap((file) => nameOf(file) ?? [])
    const given = rest.join('/')
    const name = [given, nameOf(given), nameOf(`${given}.ts`)].find((guess) => guess && names.includes(guess))
    if (!name) throw invalid(`skips "${skip}", which ${path} does not have`, suggest(given, names))
    return `${kind}/${name}`
  }
  return [
    ...[skipResource].flat().map((skip) => check('skipResource', skip, ['routes', ...Object.keys(RESOURCE_KINDS)])),
    ...[skipClass].flat().map((skip) => check('skipClass', skip, CLASS_KIND_NAMES)),
  ]
}

function invalid(problem: string, hint: string | undefined): VarveError {
  return new VarveError('E_BUNDLE_LIST', `The bundle list ${problem}.`, { hint })
}
