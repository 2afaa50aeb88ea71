import { readdirSync, statSync } from 'node:fs'
import { join, sep } from 'node:path'

/** The root of this build of the framework: the folder that holds its `src/` and `bundles/`. */
export const FRAMEWORK_ROOT: string = join(import.meta.dirname, '../..')

export const isFolder = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false

/** The files beneath a folder, sorted, as relative paths with forward slashes. Hidden files are left out. */
export function listFiles(folder: string): string[] {
  if (!isFolder(folder)) return []
  return readdirSync(folder, { withFileTypes: true })
    .filter((entry) => !entry.name.startsWith('.'))
    .flatMap((entry) => {
      if (entry.isFile()) return [entry.name]
      const path = join(folder, entry.name)
      return isFolder(path) ? listFiles(path).map((inner) => `${entry.name}/${inner}`) : [entry.name]
    })
    .sort()
}

/** Whether a path belongs to a package, or to the framework, rather than to the application. */
export function isInstalled(path: string): boolean {
  const ours = FRAMEWORK_ROOT.endsWith('dist') ? FRAMEWORK_ROOT : join(FRAMEWORK_ROOT, 'bundles/core')
  return path.split(sep).includes('node_modules') || path.startsWith(ours + sep)
}
