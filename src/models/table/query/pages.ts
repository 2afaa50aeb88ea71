import { decode, encode, type Field, isJson, isTime } from '../columns/field.ts'
import { QueryError } from '../errors.ts'
import { compileAggregate } from './compile.ts'
import { allOf, anyOf, type Condition, compare } from './conditions.ts'
import { prepare } from './prepare.ts'
import { fieldsOf, present, readRows } from './read.ts'
import {
  aggregateField,
  isSliced,
  isSummary,
  type Order,
  SELECTION,
  type Selection,
  type Selector,
  totalOrder,
  wholeNumber,
} from './selection.ts'

export interface Page<Item> {
  items: Item[]
  /** The number of rows on all pages. */
  total: number
  page: number
  perPage: number
  /** The number of pages: at least 1. */
  pages: number
  /** The numbers of the neighbouring pages, where they exist. */
  previous: number | null
  next: number | null
}

export interface CursorPage<Item> {
  items: Item[]
  /** The `after` of the next page, or null on the last. */
  next: string | null
}

const CURSOR_VERSION = 1

export async function readAggregate(selection: Selection | undefined, field: Field): Promise<unknown> {
  if (!selection) return null
  const { sql, bindings } = compileAggregate(selection, field)
  return decode(field, (await selection.table.connection.select(sql, bindings))[0]?.[0] ?? null)
}

export async function readPage(query: Selector, givenPage: unknown, size: unknown): Promise<Page<unknown>> {
  const perPage = wholeNumber(size, 'page size', 1)
  // It comes straight from a URL, where anything else means the first page.
  const page = typeof givenPage !== 'object' && /^[1-9]\d{0,8}$/.test(String(givenPage)) ? Number(givenPage) : 1
  const prepared = await prepare(query)
  const whole = prepared && { ...prepared, limit: undefined, offset: 0 }
  const total = Number(await readAggregate(whole, aggregateField(query[SELECTION].table, 'count', { count: '*' })))
  const offset = (page - 1) * perPage
  let items: unknown[] = []
  if (whole && offset < total) {
    const selection = { ...whole, orders: totalOrder(whole), limit: perPage, offset }
    const fields = fieldsOf(selection)
    items = await present(selection, fields, await readRows(selection, fields))
  }
  const pages = Math.max(1, Math.ceil(total / perPage))
  const previous = page > 1 ? Math.min(page - 1, pages) : null
  return { items, total, page, perPage, pages, previous, next: page < pages ? page + 1 : null }
}

export async function readCursorPage(query: Selector, after: unknown, size: unknown): Promise<CursorPage<unknown>> {
  const perPage = wholeNumber(size, 'page size', 1)
  const selection = await prepare(query)
  if (!selection) return { items: [], next: null }
  if (!canSeek(selection)) {
    throw new QueryError(
      'E_QUERY_INVALID',
      'A cursor needs rows with a key, and no groups or slice.',
      'Use paginate().',
    )
  }
  const orders = totalOrder(selection)
  const json = orders.find(({ field }) => isJson(field))
  if (json) throw new QueryError('E_QUERY_INVALID', `A cursor cannot follow "${json.field.property}", which is JSON.`)
  const { items, last } = await readAfter(selection, after ? fromCursor(after, orders) : undefined, perPage)
  return { items, next: last ? toCursor(last, orders) : null }
}

export const canSeek = (selection: Selection) =>
  selection.table.key.length > 0 && !isSummary(selection) && !isSliced(selection)

/** The rows after a position, and the position of the last if more follow. A position is a binding for each order. */
export async function readAfter(whole: Selection, position: unknown[] | undefined, size: number) {
  const orders = totalOrder(whole)
  const filters = position ? [...whole.filters, beyond(orders, position)] : whole.filters
  const selection = { ...whole, orders, filters, limit: size + 1 }
  const shown = fieldsOf(selection)
  const fields = [...shown, ...orders.map(({ field }) => field)]
  const rows = await readRows(selection, fields)
  const tail = rows.length > size ? rows[size - 1]?.slice(shown.length) : undefined
  const items = await present(
    selection,
    shown,
    rows.slice(0, size).map((row) => row.slice(0, shown.length)),
  )
  return { items, last: tail && orders.map(({ field }, index) => toPosition(field, tail[index])) }
}

const plainly = (field: Field): Field => ({ ...field, conversion: undefined })

/** A time keeps the digits that a Date has no room for, or its row would come twice. */
function toPosition(field: Field, stored: unknown): unknown {
  const binding = encode(plainly(field), decode(plainly(field), stored))
  const micros = isTime(field) && typeof stored === 'string' && /\.\d{4,}/.exec(stored)?.[0]
  return micros ? String(binding).slice(0, 19) + micros : binding
}

function beyond(orders: readonly Order[], position: unknown[]): Condition {
  const steps = orders.map(({ field, direction }, index) => {
    const value = position[index]
    const ties = orders.slice(0, index).map((order, earlier) => compare(order.field, '=', position[earlier]))
    if (direction === 'asc') return allOf([...ties, compare(field, value === null ? '<>' : '>', value)])
    const lower =
      value === null ? [] : [compare(field, '<', value), ...(field.nullable ? [compare(field, '=', null)] : [])]
    return allOf([...ties, anyOf(lower)])
  })
  return anyOf(steps)
}

const signatureOf = (orders: readonly Order[]) =>
  orders.map(({ field, direction }) => `${field.property} ${direction}`).join()

function toCursor(position: unknown[], orders: readonly Order[]): string {
  const texts = position.map((value) =>
    Buffer.isBuffer(value) ? value.toString('hex') : value === null ? null : String(value),
  )
  return Buffer.from(JSON.stringify([CURSOR_VERSION, signatureOf(orders), ...texts])).toString('base64url')
}

function fromCursor(cursor: unknown, orders: readonly Order[]): unknown[] {
  const invalid = new QueryError(
    'E_CURSOR_INVALID',
    'The cursor is not one that this query gave.',
    'Start from the first page.',
  )
  let parts: unknown[]
  try {
    parts = [...JSON.parse(Buffer.from(String(cursor), 'base64url').toString())]
  } catch {
    throw invalid
  }
  const [version, signature, ...texts] = parts
  if (version !== CURSOR_VERSION || signature !== signatureOf(orders)) throw invalid
  return orders.map(({ field }, index) => {
    const text = texts[index]
    const given = field.type === 'binary' && typeof text === 'string' ? Buffer.from(text, 'hex') : text
    const binding = encode(plainly(field), given)
    if (binding === undefined) throw invalid
    return isTime(field) ? toPosition(field, text) : binding
  })
}
