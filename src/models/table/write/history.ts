import type { Row } from '../../../database/dialects/dialect.ts'
import { decode, encode, type Field } from '../columns/field.ts'
import { hydratorOf } from '../entity/factory.ts'
import { bindingsIn, extrasOf, type Item } from '../entity/state.ts'
import { QueryError } from '../errors.ts'
import { historyTableOf } from '../mapping/history-table.ts'
import { isShared, kinOf } from '../mapping/kin.ts'
import { perTable, type Table } from '../mapping/table.ts'
import { anyOf, type Condition, compare, test } from '../query/conditions.ts'
import { hasKey, readByKey, toKey } from '../query/lookup.ts'
import { readRows } from '../query/read.ts'
import { type Selection, selectionOf } from '../query/selection.ts'
import { deleteRows, insertRows } from './statements.ts'

/** A row as it was from `validFrom` until just before `validTo`. */
export interface Version<Entity> {
  entity: Entity
  /** Null if the row is older than its history. */
  validFrom: Date | null
  /** Null for the current version. */
  validTo: Date | null
}

export const historiesOf = (table: Table): Table[] => table.parts.filter(({ settings }) => settings.history)

/** The kin with a history, apart from the parents, whose histories are among the table's own. */
export const kinWithHistory = perTable((table) =>
  kinOf(table).filter((kin) => kin.settings.history && !table.parts.includes(kin)),
)

function historyOf(table: Table) {
  const history = historyTableOf(table)
  const key = table.key.map(({ property }) => history.field(property))
  const [version, from, to] = ['$version', '$from', '$to'].map((name) => history.field(name)) as [Field, Field, Field]
  const rowsOf = (values: readonly unknown[], ...more: Condition[]) =>
    selectionOf(history, hasKey(key, values), ...more)
  return { history, version, from, to, rowsOf }
}

/** Notes since when the current version of some rows has been valid. */
export async function openVersions(table: Table, keys: readonly unknown[][], time: Date): Promise<void> {
  const { history, from } = historyOf(table)
  const rows = keys.map((key) => {
    const row: Row = []
    for (const [index, { position }] of table.key.entries()) row[position] = key[index]
    row[from.position] = encode(from, time)
    return row
  })
  await insertRows(history, rows)
}

/** Keeps a row as the database has it, whatever an entity believes, and gives the time at which that version ends. */
export async function closeVersion(table: Table, key: readonly unknown[]): Promise<Date> {
  const { history, version, from, to, rowsOf } = historyOf(table)
  const [row] = await readRows({ ...selectionOf(table, hasKey(table.key, key)), lock: true })
  const [open] = await readRows({ ...rowsOf(key, compare(to, '=', null)), lock: true }, [version, from])
  const since = decode(from, open?.[1] ?? null) as Date | null
  // Another machine's clock may be ahead.
  const time = new Date(Math.max(Date.now(), Number(since)))
  if (open) await deleteRows(selectionOf(history, compare(version, '=', open[0])))
  if (row)
    await insertRows(history, [[...bindingsIn(row, table.fields), undefined, encode(from, since), encode(to, time)]])
  return time
}

/** Does the same for the kin that have this row and share one of the fields, and gives each with its time. */
export async function closeVersionsOfKin(table: Table, key: readonly unknown[], fields: readonly Field[]) {
  const closed: [Table, Date][] = []
  for (const kin of kinWithHistory(table)) {
    const isAffected = fields.some((field) => isShared(table, kin, field))
    if (isAffected && (await readByKey(kin, key)).length > 0) closed.push([kin, await closeVersion(kin, key)])
  }
  return closed
}

/** The versions of a row that were valid at any moment from `start` to `end`, oldest first. */
export async function readVersions(table: Table, given: unknown, start?: Date, end?: Date): Promise<Version<Item>[]> {
  if (!table.settings.history) {
    throw new QueryError('E_NO_HISTORY', `The model "${table.modelName}" keeps no history.`, 'Give it `history: true`.')
  }
  const key = toKey(table, given)
  if (!key) return []
  const { version, from, to, rowsOf } = historyOf(table)
  const isOpen = compare(to, '=', null)
  const overlaps = [
    ...(start === undefined ? [] : [anyOf([isOpen, test(to, '>', start)])]),
    ...(end === undefined ? [] : [anyOf([isOpen, compare(from, '=', null), test(from, '<=', end)])]),
  ]
  const selection: Selection = { ...rowsOf(key, ...overlaps), orders: [{ field: version, direction: 'asc' }] }
  const kept = (await readRows(selection)).map((row) => ({
    entity: hydratorOf(table)(row),
    validFrom: decode(from, row[from.position]) as Date | null,
    validTo: decode(to, row[to.position]) as Date | null,
  }))
  const versions = kept.filter(({ validTo }) => validTo)
  const [current] = await readByKey(table, key)
  const validFrom = kept.findLast(({ validTo }) => !validTo)?.validFrom ?? null
  if (current && (!validFrom || end === undefined || validFrom <= (from.codec.parse(end) as Date))) {
    versions.push({ entity: hydratorOf(table)(current), validFrom, validTo: null })
  }
  for (const { entity } of versions) extrasOf(entity).closed = 'past'
  return versions
}
