import { Markup } from '../../../support/markup.ts'
import { type Dictionary, isPlainObject } from '../../../support/objects.ts'
import { plainText } from '../../escape.ts'
import { Fault, unawaited } from '../../faults.ts'

export type Entry = [key: unknown, value: unknown]
export type Arrow = (...args: unknown[]) => unknown

export const isText = (value: unknown): value is string | Markup => typeof value === 'string' || value instanceof Markup
export const isNumber = (value: unknown): value is number | bigint =>
  typeof value === 'number' || typeof value === 'bigint'
export const isMapping = (value: unknown): boolean => value instanceof Map || isPlainObject(value)
export const isSequence = (value: unknown): value is Iterable<unknown> =>
  typeof value === 'object' && value !== null && Symbol.iterator in value && !(value instanceof Map)
export const isCollection = (value: unknown): boolean => isSequence(value) || isMapping(value)

/** The text that PHP would print, before escaping. */
export function toText(value: unknown): string {
  if (typeof value === 'string') return value
  // Fourteen digits, as in PHP, hide the noise in 0.1 + 0.2.
  if (typeof value === 'number') return `${Number.isInteger(value) ? value : shorten(value)}`
  if (value === null || value === undefined || value === false || typeof value === 'function') return ''
  if (value === true) return '1'
  if (value instanceof Markup) return value.toString()
  if (Array.isArray(value) || value instanceof Set || value instanceof Map) return toValues(value).map(toText).join()
  return plainText(value)
}

function shorten(fraction: number): number {
  return `${fraction}`.length > 15 ? Number(fraction.toPrecision(14)) : fraction
}

export function isTrue(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return Boolean(value) && value !== '0'
  return value instanceof Markup ? isTrue(value.toString()) : !isEmpty(value)
}

export function isEmpty(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return (value ?? '') === '' || value === false
  if (Array.isArray(value)) return value.length === 0
  if (value instanceof Markup) return value.toString() === ''
  if (value instanceof Map || value instanceof Set) return value.size === 0
  return isPlainObject(value) && Object.keys(value).length === 0
}

/** A value as an operand of arithmetic. A BigInt stays one. */
export function toNumeric(value: unknown): number | bigint {
  if (isNumber(value)) return value
  if (value instanceof Date) return value.getTime() / 1000
  if (isCollection(value)) throw new Fault('A list or a hash is not a number.')
  const text = toText(value)
  const number = text.trim() === '' ? 0 : Number.parseFloat(text)
  if (Number.isNaN(number)) throw new Fault(`"${text.slice(0, 40)}" is not a number.`)
  return number
}

export const toNumber = (value: unknown): number => Number(toNumeric(value))

export function toInteger(value: unknown): bigint {
  return typeof value === 'bigint' ? value : BigInt(Math.trunc(toNumber(value)))
}

function hasEntries(value: unknown): value is object {
  if (value instanceof Promise) throw unawaited()
  return typeof value === 'object' && value !== null
}

/** What a loop over the value sees. An array is returned as it is, so callers must not change the result. */
export function toValues(value: unknown): unknown[] {
  if (Array.isArray(value)) return value
  if (value instanceof Map) return [...value.values()]
  if (isSequence(value)) return [...value]
  return hasEntries(value) ? Object.values(value) : []
}

export function toEntries(value: unknown): Entry[] {
  if (value instanceof Map) return [...value]
  if (isSequence(value)) return Array.from(value, (item, index) => [index, item])
  if (!hasEntries(value)) return []
  return Object.entries(value).map(([key, item]) => [/^(?:0|[1-9]\d{0,14})$/.test(key) ? Number(key) : key, item])
}

export function toHash(value: unknown): Dictionary {
  if (isPlainObject(value)) return value
  return Object.fromEntries(toEntries(value).map(([key, item]) => [toText(key), item]))
}

/** An ordinary object, or a Map where an object would change the keys or their order. */
export function fromEntries(entries: Entry[]): Dictionary | Map<unknown, unknown> {
  const map = new Map(entries)
  const keys = [...map.keys()]
  if (keys.some((key) => typeof key === 'object')) return map
  const hash = toHash(map)
  return Object.keys(hash).every((key, index) => key === String(keys[index])) ? hash : map
}

export function toArrow(value: unknown): Arrow {
  if (typeof value !== 'function') throw new Fault('Expected an arrow function, such as item => item.name.')
  return value as Arrow
}

/** An arrow function of a value and its key, as a test of entries. */
export function entryTest(arrow: unknown): (entry: Entry) => boolean {
  const test = toArrow(arrow)
  return ([key, value]) => isTrue(test(value, key))
}
