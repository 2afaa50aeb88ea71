import { suggest } from '../../../support/errors.ts'
import { capitalize } from '../../../support/names.ts'
import { type Dictionary, own } from '../../../support/objects.ts'
import { Fault } from '../../faults.ts'
import { toText } from './values.ts'

const HIDDEN = /^(?:constructor|prototype|__proto__|__(?:define|lookup)[GS]etter__)$/
const FUNCTION_MEMBERS = new Set(['apply', 'arguments', 'bind', 'call', 'caller', 'toString'])
const BUILT_INS = [String.prototype, Array.prototype, Map.prototype, Set.prototype]

/** Whether compiled code may read this property directly. Other keys go through `attribute`. */
export function isPlainKey(key: string): boolean {
  return !HIDDEN.test(key) && !FUNCTION_MEMBERS.has(key) && !(key in Map.prototype)
}

/** Every property that a template chooses is read here, unless its key is plain. */
function read(object: unknown, key: string): unknown {
  if (object === null || object === undefined || HIDDEN.test(key)) return undefined
  if (typeof object === 'function' && FUNCTION_MEMBERS.has(key)) return undefined
  const value = (object as Dictionary)[key]
  return typeof value === 'function' && value === own(Object.prototype, key) ? undefined : value
}

/** `item.link` of a string must not call JavaScript's `link()`, nor `list.pop` change the list. With `()` they do. */
function unlessBuiltIn(value: unknown, key: string): unknown {
  const isBuiltIn = typeof value === 'function' && BUILT_INS.some((prototype) => value === methodOf(prototype, key))
  return isBuiltIn ? undefined : value
}

const methodOf = (prototype: object, key: string) => Object.getOwnPropertyDescriptor(prototype, key)?.value

function readMap(map: Map<unknown, unknown>, key: unknown): unknown {
  if (map.has(key)) return map.get(key)
  const text = toText(key)
  return map.has(text) || !/^-?\d+$/.test(text) ? map.get(text) : map.get(Number(text))
}

function accessor(object: unknown, key: string): unknown {
  if (typeof object !== 'object' || object === null || key === '') return undefined
  const name = capitalize(key)
  for (const prefix of ['get', 'is', 'has']) {
    const method = (object as Dictionary)[prefix + name]
    if (typeof method === 'function' && method !== own(Object.prototype, prefix + name)) return method
  }
  return undefined
}

function find(object: unknown, key: unknown): unknown {
  if (typeof key === 'number' && Array.isArray(object)) return object[Math.trunc(key)]
  const entry = object instanceof Map ? readMap(object, key) : undefined
  if (entry !== undefined) return entry
  const name = key === false ? '0' : toText(key)
  const value = unlessBuiltIn(read(object, name), name)
  return value === undefined ? accessor(object, name) : value
}

function finish(object: unknown, key: unknown, value: unknown, args: unknown[], strict: boolean): unknown {
  if (typeof value === 'function') return Reflect.apply(value, object, args)
  if (value !== undefined || !strict) return value
  const name = toText(key)
  if (object === null || object === undefined) throw new Fault(`Cannot read "${name}" of null.`)
  if (!HIDDEN.test(name) && name in Object(object)) return null
  throw new Fault(`Unknown attribute "${name}".`, suggest(name, membersOf(object)))
}

function membersOf(object: unknown): string[] {
  if (object === null || object === Object.prototype) return []
  const own = Object.getOwnPropertyNames(object).filter((name) => !HIDDEN.test(name))
  return [...own, ...membersOf(Object.getPrototypeOf(object))]
}

/** `object.key`: an entry, a property, or the result of the method `key`, `getKey`, `isKey` or `hasKey`. */
export function attribute(object: unknown, key: unknown, strict = false): unknown {
  return finish(object, key, find(object, key), [], strict)
}

/** Completes `attribute` for a plain key whose property turned out to be missing or a method. */
export function settle(object: unknown, key: string, value: unknown, strict: boolean): unknown {
  return finish(
    object,
    key,
    unlessBuiltIn(value, key) ?? (object instanceof Map ? readMap(object, key) : accessor(object, key)),
    [],
    strict,
  )
}

export function callMethod(object: unknown, key: unknown, args: unknown[], strict: boolean): unknown {
  const name = toText(key)
  const member = read(object, name)
  const method = typeof member === 'function' ? member : (accessor(object, name) ?? member ?? find(object, key))
  if (args.length > 0 && method !== undefined && typeof method !== 'function')
    throw new Fault(`"${name}" is not a method.`)
  return finish(object, key, method, args, strict)
}

export const hasAttribute = (object: unknown, key: unknown): boolean => find(object, key) !== undefined

export function noVariable(name: string, context: Dictionary): null {
  if (Object.hasOwn(context, name)) return null
  throw new Fault(`Unknown variable "${name}".`, suggest(name, Object.keys(context)))
}
