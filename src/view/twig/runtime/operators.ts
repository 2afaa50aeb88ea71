import { Markup } from '../../../support/markup.ts'
import { Fault } from '../../faults.ts'
import {
  fromEntries,
  isCollection,
  isNumber,
  isText,
  isTrue,
  toEntries,
  toNumber,
  toNumeric,
  toText,
  toValues,
} from './values.ts'

const NUMERIC = /^\s*[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?\s*$/i
const LONGEST_RANGE = 1_000_000

const unwrap = (value: unknown): unknown => (value instanceof Markup ? value.toString() : (value ?? null))
const order = <Value>(a: Value, b: Value): number => (a < b ? -1 : a > b ? 1 : a >= b ? 0 : Number.NaN)

function asNumber(value: unknown): number | bigint | undefined {
  if (isNumber(value)) return value
  if (typeof value !== 'string' || !NUMERIC.test(value)) return undefined
  return /^-?\d{16,}$/.test(value) ? BigInt(value) : Number(value)
}

function asTime(value: unknown): number {
  if (value instanceof Date) return value.getTime()
  return Number(asNumber(value)) * 1000 || (value === 0 ? 0 : Date.parse(toText(value)))
}

/** The loose comparison of PHP 8: -1, 0 or 1, and NaN for values that have no order. */
export function compare(left: unknown, right: unknown): number {
  if (typeof left === 'number' && typeof right === 'number') return order(left, right)
  const a = unwrap(left)
  const b = unwrap(right)
  if (a === b) return 0
  if ((a === null && typeof b === 'string') || (b === null && typeof a === 'string')) return order(a ?? '', b ?? '')
  if (a === null || b === null || typeof a === 'boolean' || typeof b === 'boolean') return order(isTrue(a), isTrue(b))
  if (a instanceof Date || b instanceof Date) return order(asTime(a), asTime(b))
  if (isCollection(a) && isCollection(b)) return compareCollections(a, b)
  if (isCollection(a) || isCollection(b)) return isCollection(a) ? 1 : -1
  if (typeof a === 'object' && typeof b === 'object') return Number.NaN
  const x = asNumber(a)
  const y = asNumber(b)
  return x === undefined || y === undefined ? order(toText(a), toText(b)) : order(x, y)
}

function compareCollections(a: unknown, b: unknown): number {
  const entries = toEntries(a)
  const others = new Map(toEntries(b))
  if (entries.length !== others.size) return order(entries.length, others.size)
  for (const [key, value] of entries) {
    const result = others.has(key) ? compare(value, others.get(key)) : Number.NaN
    if (result !== 0) return result
  }
  return 0
}

export const equals = (a: unknown, b: unknown): boolean => a === b || compare(a, b) === 0

export function isSame(a: unknown, b: unknown): boolean {
  if (unwrap(a) === unwrap(b)) return true
  if (isNumber(a) && isNumber(b)) return equals(a, b)
  if (!isCollection(a) || !isCollection(b)) return false
  const [mine, others] = [toEntries(a).flat(), toEntries(b).flat()]
  return mine.length === others.length && mine.every((item, index) => isSame(item, others[index]))
}

export function isIn(needle: unknown, haystack: unknown): boolean {
  if (!isText(haystack)) return toValues(haystack).some((item) => equals(needle, item))
  return (isText(needle) || isNumber(needle)) && toText(haystack).includes(toText(needle))
}

export function matches(value: unknown, pattern: unknown): boolean {
  if (pattern instanceof RegExp) return toText(value).search(pattern) >= 0
  const text = toText(pattern)
  const opener = text.charAt(0)
  const end = text.lastIndexOf(')}]>'['({[<'.indexOf(opener)] ?? opener)
  if (end < 1 || /[\w\\]/.test(opener)) throw new Fault(`The pattern "${text}" needs delimiters, as in "/^a/i".`)
  return new RegExp(text.slice(1, end), text.slice(end + 1).replace('D', '')).test(toText(value))
}

/** Arithmetic. It is exact for a BigInt as long as the result is a whole number. */
export function calculate(operator: string, left: unknown, right: unknown): unknown {
  if (typeof left === 'object' && operator === '+' && isCollection(left) && isCollection(right))
    return union(left, right)
  const a = toNumeric(left)
  const b = toNumeric(right)
  if (typeof a === 'number' && typeof b === 'number') return withNumbers(operator, a, b)
  const isWhole = Number.isInteger(Number(a)) && Number.isInteger(Number(b))
  return (
    (isWhole ? withBigInts(operator, BigInt(a), BigInt(b)) : undefined) ?? withNumbers(operator, Number(a), Number(b))
  )
}

/** PHP's `+` of arrays: the left one, and what the right one has under other keys. */
function union(left: unknown, right: unknown): unknown {
  const own = new Map(toEntries(left))
  const entries = [...own, ...toEntries(right).filter(([key]) => !own.has(key))]
  return entries.every(([key], index) => key === index) ? entries.map(([, value]) => value) : fromEntries(entries)
}

function withNumbers(operator: string, a: number, b: number): number {
  if (operator === '+') return a + b
  if (operator === '-') return a - b
  if (operator === '*') return a * b
  if (operator === '**') return a ** b
  const divisor = operator === '%' ? Math.trunc(b) : b
  if (divisor === 0) throw new Fault('Division by zero.')
  if (operator === '%') return Math.trunc(a) % divisor
  return operator === '/' ? a / b : Math.floor(a / b)
}

function withBigInts(operator: string, a: bigint, b: bigint): bigint | undefined {
  if (operator === '+') return a + b
  if (operator === '-') return a - b
  if (operator === '*') return a * b
  if (operator === '**') return b < 0n ? undefined : a ** b
  if (b === 0n) return undefined
  if (operator === '%') return a % b
  if (a % b === 0n) return a / b
  return operator === '/' ? undefined : a / b - (a < 0n !== b < 0n ? 1n : 0n)
}

export function range(low: unknown, high: unknown, step: unknown = 1): unknown[] {
  const areLetters = [low, high].every((end) => isText(end) && toText(end) !== '' && !NUMERIC.test(toText(end)))
  const position = (end: unknown) => (areLetters ? (toText(end).codePointAt(0) ?? 0) : toNumber(end))
  const [first, last] = [position(low), position(high)]
  const stride = Math.abs(toNumber(step)) * (last < first ? -1 : 1)
  if (stride === 0) throw new Fault('The step of a range cannot be 0.')
  const length = Math.floor((last - first) / stride + 1e-9) + 1
  if (!(length <= LONGEST_RANGE)) throw new Fault(`A range cannot hold more than ${LONGEST_RANGE} items.`)
  const items: unknown[] = []
  for (let index = 0; index < length; index++) {
    const item = first + index * stride
    items.push(areLetters ? String.fromCodePoint(item) : item)
  }
  return items
}
