import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { type Place, toError, VarveError } from '../support/errors.ts'
import type { Dictionary } from '../support/objects.ts'
import { importTypeScript } from './typescript/import.ts'

/** Imports one of the application's files, in TypeScript or JavaScript. A failure names the file and its bundle. */
export async function importFile(app: { pathStorage: string }, place: Place & { file: string }): Promise<Dictionary> {
  try {
    if (place.file.endsWith('ts'))
      return await importTypeScript(place.file, join(app.pathStorage, 'compiled/typescript'))
    return await import(pathToFileURL(place.file).href)
  } catch (cause) {
    const { message, stack = '' } = toError(cause)
    const line = Number(stack.split(`${place.file}:`)[1]?.match(/^\d+/)?.[0]) || undefined
    const hint = /does not provide an export named/.test(message) ? 'If it is a type, use `import type`.' : undefined
    throw new VarveError('E_FILE_NOT_LOADED', `A file could not be loaded: ${message}`, { ...place, line, hint, cause })
  }
}
