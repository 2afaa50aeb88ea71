import { createHash } from 'node:crypto'
import { inspect } from 'node:util'
import { VarveError } from '../support/errors.ts'
import { isPlainObject } from '../support/objects.ts'

/** A string, or any JSON value. The order of an object's keys does not matter. */
export type CacheKey = string | number | boolean | null | readonly CacheKey[] | { readonly [name: string]: CacheKey }

/** A name of fixed length that every file system and server takes. */
export const hashKey = (key: CacheKey): string => createHash('sha256').update(spell(key)).digest('hex')

function spell(key: unknown): string {
  if (Array.isArray(key)) return `[${Array.from(key, spell)}]`
  if (isPlainObject(key))
    return `{${Object.keys(key)
      .sort()
      .map((name) => `${spell(name)}:${spell(key[name])}`)}}`
  if (key === null || typeof key === 'string' || typeof key === 'boolean' || Number.isFinite(key))
    return JSON.stringify(key)
  throw new VarveError(
    'E_CACHE_KEY',
    `A cache key is a string or a JSON value, and cannot hold ${inspect(key, { depth: -1 })}.`,
  )
}
