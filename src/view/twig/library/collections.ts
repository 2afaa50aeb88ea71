import { Fault } from '../../faults.ts'
import { attribute, hasAttribute } from '../runtime/attributes.ts'
import { compare } from '../runtime/operators.ts'
import {
  type Entry,
  entryTest,
  fromEntries,
  isCollection,
  isEmpty,
  isSequence,
  isText,
  isTrue,
  toArrow,
  toEntries,
  toNumber,
  toText,
  toValues,
} from '../runtime/values.ts'

/** Whether a filter that takes both should work on the value's characters rather than on its items. */
const isScalar = (value: unknown): boolean => typeof value !== 'object' || value === null || isText(value)
const isList = (value: unknown): boolean => isSequence(value) || isScalar(value)
const itemsOf = (value: unknown): unknown[] => (isScalar(value) ? [...toText(value)] : toValues(value))

/** A list for a list, and otherwise a hash with the keys kept. */
function like(original: unknown, entries: Entry[], keepKeys: unknown = false): unknown {
  return isList(original) && !isTrue(keepKeys) ? entries.map(([, value]) => value) : fromEntries(entries)
}

export function chunks<Item>(items: Item[], size: number): Item[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size),
  )
}

const randomBelow = (limit: number): number => Math.floor(Math.random() * limit)

export const COLLECTION_FILTERS = {
  default: (value: unknown, fallback: unknown = '') => (isEmpty(value) ? fallback : value),
  length: (value: unknown) => itemsOf(value).length,
  first: (value: unknown) => itemsOf(value)[0],
  last: (value: unknown) => itemsOf(value).at(-1),
  keys: (value: unknown) => toEntries(value).map(([key]) => key),
  filter: (value: unknown, arrow: unknown) => like(value, toEntries(value).filter(entryTest(arrow))),
  find: (value: unknown, arrow: unknown) => toEntries(value).find(entryTest(arrow))?.[1] ?? null,

  map(value: unknown, arrow: unknown) {
    const convert = toArrow(arrow)
    return like(
      value,
      toEntries(value).map(([key, item]) => [key, convert(item, key)]),
    )
  },

  reduce(value: unknown, arrow: unknown, initial: unknown = null) {
    const combine = toArrow(arrow)
    return toEntries(value).reduce((carry, [key, item]) => combine(carry, item, key), initial)
  },

  sort(value: unknown, arrow?: unknown) {
    const order = arrow === undefined || arrow === null ? compare : toArrow(arrow)
    // `a > b` does not tell less from equal, so PHP asks again the other way round.
    const rank = ([, a]: Entry, [, b]: Entry) => {
      const result = order(a, b)
      return result === false ? -Number(order(b, a)) : Number(result)
    }
    return like(value, toEntries(value).sort(rank))
  },

  reverse: (value: unknown, keepKeys?: unknown) =>
    isScalar(value) ? itemsOf(value).reverse().join('') : like(value, toEntries(value).reverse(), keepKeys),

  shuffle(value: unknown) {
    const shuffled = itemsOf(value)
      .map((item) => ({ item, rank: Math.random() }))
      .sort((a, b) => a.rank - b.rank)
      .map(({ item }) => item)
    return isScalar(value) ? shuffled.join('') : shuffled
  },

  slice(value: unknown, start: unknown, length?: unknown, keepKeys?: unknown) {
    const count = length === undefined || length === null ? undefined : toNumber(length)
    const cut = <Item>(items: Item[]) => items.slice(toNumber(start)).slice(0, count)
    return isScalar(value) ? cut(itemsOf(value)).join('') : like(value, cut(toEntries(value)), keepKeys)
  },

  join(value: unknown, glue?: unknown, lastGlue?: unknown) {
    const texts = isScalar(value) ? [toText(value)] : toValues(value).map(toText)
    if (lastGlue === undefined || lastGlue === null || texts.length < 2) return texts.join(toText(glue))
    return texts.slice(0, -1).join(toText(glue)) + toText(lastGlue) + texts.at(-1)
  },

  merge(...parts: unknown[]) {
    if (parts.some((part) => isScalar(part) && part !== null && part !== undefined)) {
      throw new Fault('"merge" works on lists and hashes only.')
    }
    if (parts.some(isList) && parts.every((part) => isList(part) || isEmpty(part)))
      return parts.flatMap((part) => toValues(part))
    let next = 0
    const number = (part: unknown): Entry[] =>
      toEntries(part).map(([key, item]) => {
        const place = isSequence(part) ? next : key
        if (typeof place === 'number') next = Math.max(next, place + 1)
        return [place, item]
      })
    return fromEntries(parts.flatMap(number))
  },

  column(value: unknown, name: unknown, index?: unknown) {
    const rows = toValues(value).filter((row) => hasAttribute(row, name))
    if (index === undefined || index === null) return rows.map((row) => attribute(row, name))
    return fromEntries(rows.map((row) => [attribute(row, index), attribute(row, name)]))
  },

  batch(value: unknown, size: unknown, fill?: unknown, keepKeys: unknown = true) {
    const width = Math.ceil(toNumber(size))
    if (!(width >= 1)) throw new Fault('The size of a batch must be at least 1.')
    const rows = chunks(toEntries(value), width)
    const last = rows.at(-1)
    if (last && fill !== undefined && fill !== null) {
      let key = Math.max(-1, ...last.map(([taken]) => (typeof taken === 'number' ? taken : -1)))
      while (last.length < width) last.push([++key, fill])
    }
    return rows.map((row) => like(isTrue(keepKeys) ? value : [], row))
  },
}

function extreme(sign: number, args: unknown[]): unknown {
  const values = args.length === 1 && isCollection(args[0]) ? toValues(args[0]) : args
  if (values.length === 0) throw new Fault('An empty list has no smallest or greatest item.')
  return values.reduce((best, value) => (compare(value, best) === sign ? value : best))
}

export const COLLECTION_FUNCTIONS = {
  max: (...args: unknown[]) => extreme(1, args),
  min: (...args: unknown[]) => extreme(-1, args),

  cycle(values: unknown, position: unknown) {
    const items = toValues(values)
    return items.at(toNumber(position) % items.length)
  },

  random(values?: unknown, max?: unknown) {
    if (max === undefined && (isText(values) || !isScalar(values))) {
      const items = itemsOf(values)
      return items[randomBelow(items.length)]
    }
    const ends = max === undefined ? [0, toNumber(values ?? 2 ** 31 - 1)] : [toNumber(values), toNumber(max)]
    return Math.min(...ends) + randomBelow(Math.max(...ends) - Math.min(...ends) + 1)
  },
}
