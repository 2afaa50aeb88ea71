import { VarveError } from '../../support/errors.ts'

/** Imports an optional peer dependency, and says how to get it if it is missing. */
export async function importPeer<Exports>(name: string, major: number, purpose: string): Promise<Exports> {
  try {
    return await import(name)
  } catch (cause) {
    if ((cause as NodeJS.ErrnoException).code !== 'ERR_MODULE_NOT_FOUND') throw cause
    const hint = `Run: npm install ${name}@${major}`
    throw new VarveError('E_MISSING_DRIVER', `${purpose} needs "${name}", which is not installed.`, { hint, cause })
  }
}
