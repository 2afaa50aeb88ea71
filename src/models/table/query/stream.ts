import type { Row } from '../../../database/dialects/dialect.ts'
import { decode, encode, type Field, identify } from '../columns/field.ts'
import type { Table } from '../mapping/table.ts'
import { compileSelect } from './compile.ts'
import { type Condition, hasKeyAmong, test } from './conditions.ts'
import { canSeek, readAfter, readAggregate } from './pages.ts'
import { prepare } from './prepare.ts'
import { fieldsOf, present, readRows } from './read.ts'
import { aggregateField, type Selection, type Selector, selectionOf, totalOrder } from './selection.ts'

const BATCH = 500

/** Reads through a cursor where that can have a connection to itself, and else in batches. */
export async function* readStream(query: Selector): AsyncGenerator<unknown> {
  const selection = await prepare(query)
  if (!selection) return
  const { table, orders } = selection
  const fields = fieldsOf(selection)
  if (table.connection.canStream) yield* throughCursor(selection, fields)
  else if (!canSeek(selection)) yield* await present(selection, fields, await readRows(selection, fields))
  else if (orders.every(({ field }) => table.key.includes(field))) yield* alongKey(selection)
  else yield* fromListOfKeys(selection, fields)
}

async function* throughCursor(selection: Selection, fields: readonly Field[]): AsyncGenerator<unknown> {
  const { sql, bindings } = compileSelect(selection, fields)
  let batch: Row[] = []
  for await (const row of selection.table.connection.stream(sql, bindings)) {
    if (batch.push(row) < BATCH) continue
    yield* await present(selection, fields, batch)
    batch = []
  }
  yield* await present(selection, fields, batch)
}

async function* alongKey(whole: Selection): AsyncGenerator<unknown> {
  const selection = { ...whole, filters: [...whole.filters, ...(await existingRows(whole.table))] }
  let last: unknown[] | undefined
  do {
    const page = await readAfter(selection, last, BATCH)
    yield* page.items
    last = page.last
  } while (last)
}

/** The order is fixed at the start. A loop that changed a sorted column would otherwise meet its row again. */
async function* fromListOfKeys(whole: Selection, shown: readonly Field[]): AsyncGenerator<unknown> {
  const { key } = whole.table
  const keyIn = (row: Row) => key.map((field, index) => encode(field, decode(field, row.at(index - key.length))))
  const listed = await readRows({ ...whole, orders: totalOrder(whole) }, key)
  for (let start = 0; start < listed.length; start += BATCH) {
    const keys = listed.slice(start, start + BATCH).map(keyIn)
    const selection = { ...whole, orders: [], filters: [...whole.filters, hasKeyAmong(key, keys)] }
    const rows = await readRows(selection, [...shown, ...key])
    const byKey = new Map(rows.map((row) => [identify(keyIn(row)), row.slice(0, shown.length)]))
    const ordered = keys.map((values) => byKey.get(identify(values))).filter((row) => row !== undefined)
    yield* await present(selection, shown, ordered)
  }
}

/** Leaves out the rows that are inserted from now on, where a counter tells them. A loop that inserts would never end. */
async function existingRows(table: Table): Promise<Condition[]> {
  const counter = table.key.find(({ generated }) => generated)
  if (!counter) return []
  const highest = await readAggregate(selectionOf(table), aggregateField(table, 'highest', { max: counter.property }))
  return highest === null ? [] : [test(counter, '<=', highest)]
}
