import { createRequire } from 'node:module'
import { VarveError } from './errors.ts'

/** Loads a CommonJS package at the moment it is needed, from code that cannot wait. */
export const requirePackage: <Exports>(name: string) => Exports = createRequire(import.meta.url)

/** Imports an optional peer dependency, and says how to get it if it is missing. */
export async function importPeer<Exports>(name: string, purpose: string): Promise<Exports> {
  try {
    return await import(name)
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== 'ERR_MODULE_NOT_FOUND') throw cause
    const hint = `Run: npm install ${name}`
    throw new VarveError('E_MISSING_DRIVER', `${purpose} needs "${name}", which is not installed.`, { hint, cause })
  }
}
