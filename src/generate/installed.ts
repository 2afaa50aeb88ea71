import { sep } from 'node:path'
import { FRAMEWORK_ROOT } from '../support/paths.ts'

/** Whether a path belongs to a package, or to the framework's build, rather than to the application. */
export function isInstalled(path: string): boolean {
  return (
    path.split(sep).includes('node_modules') ||
    (FRAMEWORK_ROOT.endsWith('dist') && path.startsWith(FRAMEWORK_ROOT + sep))
  )
}
