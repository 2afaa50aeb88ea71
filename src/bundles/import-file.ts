import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { type Place, toError, VarveError } from '../support/errors.ts'
import type { Dictionary } from '../support/objects.ts'
import { prepareTypeScript } from './typescript/import.ts'

/**
 * Imports one of the application's files, in TypeScript or JavaScript. A failure names the file and its bundle.
 * The file runs once for each `query`.
 */
export async function importFile(
  app: { pathStorage: string },
  place: Place & { file: string },
  query = '',
): Promise<Dictionary> {
  try {
    const cachePath = join(app.pathStorage, 'compiled/typescript')
    const compiled = place.file.endsWith('ts') && prepareTypeScript(place.file, cachePath, query)
    return compiled || (await import(pathToFileURL(place.file).href + query))
  } catch (cause) {
    const { message, stack = '' } = toError(cause)
    const line = Number(stack.split(`${place.file}${query}:`)[1]?.match(/^\d+/)?.[0]) || undefined
    const hint = /does not provide an export named/.test(message) ? 'If it is a type, use `import type`.' : undefined
    throw new VarveError('E_FILE_NOT_LOADED', `A file could not be loaded: ${message}`, { ...place, line, hint, cause })
  }
}
