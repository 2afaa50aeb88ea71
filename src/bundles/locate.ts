import { existsSync, readdirSync, readFileSync, realpathSync } from 'node:fs'
import { createRequire } from 'node:module'
import { basename, dirname, isAbsolute, join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { suggest, VarveError } from '../support/errors.ts'
import { FRAMEWORK_ROOT, isFolder } from '../support/paths.ts'

export interface Location {
  readonly path: string
  /** The last part of the path or package name. */
  readonly name: string
}

/** Finds the folder that an entry of the bundle list means: a path from `pathBase`, or a package specifier. */
export function locateBundle(entry: string | URL, pathBase: string): Location {
  const from = String(entry).startsWith('file:') ? fileURLToPath(entry) : String(entry)
  const local = resolve(pathBase, from)
  const path = (from.startsWith('.') || isAbsolute(from) ? undefined : inPackage(from, pathBase)) ?? local
  if (isFolder(path)) return { path: realpathSync(path), name: basename(path === local ? path : from) }

  const nearest = isFolder(dirname(path)) ? suggest(basename(path), readdirSync(dirname(path))) : undefined
  const isPackage = path === local && !from.startsWith('.') && !isAbsolute(from)
  throw new VarveError('E_BUNDLE_NOT_FOUND', `The bundle list names "${from}", but there is no folder ${path}.`, {
    hint: isPackage ? 'If it is a package, install it.' : nearest,
  })
}

/** A package's bundles lie in its root, or in the folder that its package.json gives as `varve.root`. */
function inPackage(specifier: string, pathBase: string): string | undefined {
  const [, name = '', subpath = ''] = /^((?:@[^/]+\/)?[^/]+)\/?(.*)$/.exec(specifier) ?? []
  if (name === 'varve') return join(FRAMEWORK_ROOT, subpath)

  const manifest = createRequire(join(pathBase, 'index.js'))
    .resolve.paths(`${name}/package.json`)
    ?.map((folder) => join(folder, name, 'package.json'))
    .find(existsSync)
  if (!manifest) return undefined
  const { varve } = JSON.parse(readFileSync(manifest, 'utf8')) as { varve?: { root?: string } }
  return join(dirname(manifest), varve?.root ?? '', subpath)
}
