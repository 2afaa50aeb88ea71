import { VarveError } from '../../../support/errors.ts'
import type { Dictionary } from '../../../support/objects.ts'
import { type Field, identify } from '../columns/field.ts'
import { fieldsToCheck } from '../entity/entity.ts'
import { build } from '../entity/factory.ts'
import { bindingsOf, isComplete } from '../entity/state.ts'
import { QueryError, UniqueViolationError } from '../errors.ts'
import { ON_INSERT, ON_UPDATE } from '../hooks.ts'
import type { Table } from '../mapping/table.ts'
import { identitiesFor } from '../query/identity.ts'
import { hasKey, keyFields } from '../query/lookup.ts'
import { selectionOf } from '../query/selection.ts'
import { sqlOf } from '../query/sql.ts'
import { atomically } from './atomic.ts'
import { assign, checkList, givenFields, lockEntities, touched } from './bulk.ts'
import { checkedRow, insertEntities, isSimple, updateEntity } from './entities.ts'
import { groupBy } from './order.ts'
import { insertRows } from './statements.ts'

/** One row to write: its values, the fields that an update changes, and the bindings that it is matched by. */
interface Entry {
  readonly values: Dictionary
  readonly changed: readonly Field[]
  readonly key: readonly unknown[]
}

const MAX_TRIES = 3

const namesOf = (fields: readonly Field[]) => fields.map(({ property }) => property).join(' and ')
const isOptional = (field: Field) =>
  field.nullable || field.generated || field.auto || field.readOnly || field.defaultSql || field.default !== undefined
const isSame = (a: readonly Field[], b: readonly Field[]) => a.length === b.length && a.every((one) => b.includes(one))

export async function upsert(
  table: Table,
  rows: readonly Dictionary[],
  by?: readonly string[],
  only?: readonly string[],
): Promise<void> {
  checkList(table, rows)
  const conflict = by?.map((property) => table.field(property)) ?? keyFields(table)
  if (by) checkUnique(table, conflict)
  const allowed =
    only?.map((property) => table.field(property)) ?? table.fields.filter((field) => !table.key.includes(field))
  const entries = rows.map((values): Entry => {
    const changed = givenFields(table, values).filter((field) => allowed.includes(field) && !conflict.includes(field))
    const key = bindingsOf(values, conflict)
    if (key.length > 0 && isComplete(key)) return { values, changed, key }
    const problem = `Each row of an upsert of ${table.modelName} needs a valid ${namesOf(conflict)}.`
    throw new VarveError('E_DATA_INVALID', problem)
  })
  const latest = [...new Map(entries.map((entry) => [identify(entry.key), entry])).values()]
  const { upsert: clause, upsertsOnAnyKey } = sqlOf(table).grammar
  const isSafe = !upsertsOnAnyKey || !hasOtherUniqueKey(table, conflict, rows)
  // The clause needs a whole row even where it only updates.
  const areWhole = rows.every((row) =>
    table.fields.every((field) => row[field.property] !== undefined || isOptional(field)),
  )
  const isDirect =
    clause && isSafe && areWhole && isSimple(table, [...ON_INSERT, ...ON_UPDATE]) && !identitiesFor(table)
  await (isDirect ? atomically([table], () => withClause(table, conflict, latest)) : oneByOne(table, conflict, latest))
}

async function withClause(table: Table, conflict: readonly Field[], entries: readonly Entry[]): Promise<void> {
  const sql = sqlOf(table)
  const quoted = (fields: readonly Field[]) => fields.map(({ name }) => sql.quote(name))
  const automatic = table.fields.filter(({ auto }) => auto)
  const clauseFor = ({ changed }: Entry) => {
    const written = changed.length > 0 ? [...changed, ...touched(table, changed).map(({ field }) => field)] : []
    return sql.grammar.upsert?.(quoted(conflict), quoted(written))
  }
  for (const [suffix, group] of groupBy(entries, clauseFor)) {
    const entities = group.map(({ values }) => build(table, values))
    const rows = entities.map((entity) => checkedRow(entity, fieldsToCheck(entity), automatic, new Date()))
    await insertRows(table, rows, { suffix })
  }
}

async function oneByOne(table: Table, conflict: readonly Field[], entries: readonly Entry[], tries = 1): Promise<void> {
  try {
    await atomically([table], async () => {
      for (const { values, changed, key } of entries) {
        const [entity] = await lockEntities(selectionOf(table, hasKey(conflict, key)))
        await (entity ? updateEntity(assign(entity, changed, values)) : insertEntities(table, [build(table, values)]))
      }
    })
  } catch (error) {
    // A row that is not there cannot be locked, so another writer may have been quicker.
    const collided = error instanceof UniqueViolationError ? error.properties : []
    if (tries === MAX_TRIES || !conflict.every(({ property }) => collided.includes(property))) throw error
    await oneByOne(table, conflict, entries, tries + 1)
  }
}

/** The sets of columns that no two rows share. */
function uniqueKeys(table: Table): (readonly Field[])[] {
  const indexes = table.parts.flatMap(({ layers }) => layers).flatMap(({ indexes = [] }) => indexes)
  return [
    table.key,
    ...table.fields.filter(({ unique }) => unique).map((field) => [field]),
    ...indexes.filter(({ unique }) => unique).map(({ columns }) => table.fieldsNamed(columns, 'an index')),
  ]
}

/** MySQL would take any columns, and insert each row a second time. */
function checkUnique(table: Table, conflict: readonly Field[]): void {
  if (uniqueKeys(table).some((key) => isSame(key, conflict))) return
  const problem = `An upsert of ${table.modelName} cannot go by "${namesOf(conflict)}", which is not unique.`
  throw new QueryError('E_QUERY_INVALID', problem, 'Declare the column `unique`, or the columns as a unique index.')
}

/** Whether the rows could collide on anything but the columns that they are matched by. */
function hasOtherUniqueKey(table: Table, conflict: readonly Field[], rows: readonly Dictionary[]): boolean {
  const isGiven = ({ property, generated }: Field) => !generated || rows.some((row) => row[property] !== undefined)
  return uniqueKeys(table).some((key) => key.some(isGiven) && !isSame(key, conflict))
}
