import { VarveError } from '../../../support/errors.ts'
import type { Dictionary } from '../../../support/objects.ts'
import { encode, type Field, identify, now } from '../columns/field.ts'
import { problemsWith } from '../columns/rules.ts'
import { fieldsToCheck } from '../entity/entity.ts'
import { build, checkData } from '../entity/factory.ts'
import { slotsOf } from '../entity/slots.ts'
import { bindingsOf, type Item, isComplete } from '../entity/state.ts'
import { InvalidEntityError, QueryError } from '../errors.ts'
import { ON_DELETE, ON_INSERT, ON_UPDATE } from '../hooks.ts'
import type { HookName } from '../mapping/definition.ts'
import type { Table } from '../mapping/table.ts'
import { conditionsOf } from '../query/compile.ts'
import { identitiesFor } from '../query/identity.ts'
import { hasKey, keyFields } from '../query/lookup.ts'
import { readRows, toEntities } from '../query/read.ts'
import { isSliced, isSummary, type Selection, selectionOf } from '../query/selection.ts'
import { sqlOf } from '../query/sql.ts'
import { atomically } from './atomic.ts'
import { checkedRow, deleteEntity, insertEntities, isSimple, updateEntity } from './entities.ts'
import { historiesOf } from './history.ts'
import { groupBy } from './order.ts'
import { carryOut, planFor } from './persist.ts'
import { type Assignment, deleteRows, insertRows, restartCounter, subjectOf, updateRows } from './statements.ts'

// Many rows are written by one statement where nothing else has to know, and otherwise one entity at a time: so no
// hook, history, parent table or unit of work is ever passed by.

function isOneStatement(selection: Selection, hooks: readonly HookName[]): boolean {
  const { table } = selection
  if (isSummary(selection)) throw new QueryError('E_QUERY_INVALID', 'A grouped or distinct query cannot write.')
  if (conditionsOf(selection).length === 0 && !selection.everyRow) {
    const hint = 'Give a condition, or ask for it by name: query().everyRow().'
    throw new QueryError('E_EVERY_ROW', `This would change every row of "${table.name}".`, hint)
  }
  return table.key.length === 0
    ? !isSliced(selection)
    : isSimple(table, hooks) && !isSliced(selection) && !identitiesFor(table)
}

const lockEntities = async (selection: Selection) =>
  toEntities(selection, selection.table.fields, await readRows({ ...selection, chosen: undefined, lock: true }))

function eachEntity(selection: Selection, write: (entity: Item) => Promise<boolean>): Promise<number> {
  return atomically([selection.table], async () => {
    let count = 0
    for (const entity of await lockEntities(selection)) count += Number(await write(entity))
    return count
  })
}

function touched(table: Table, given: readonly Field[]): Assignment[] {
  const fields = table.fields.filter((field) => field.auto === 'updated' && !given.includes(field))
  return fields.map((field) => ({ field, value: encode(field, now(field)) }))
}

function givenFields(table: Table, values: Dictionary): Field[] {
  checkData(table, values)
  const fields = Object.keys(values).map((property) => table.field(property))
  return fields.filter(({ property, readOnly }) => values[property] !== undefined && !readOnly)
}

export async function updateMatching(selection: Selection, values: Dictionary): Promise<number> {
  const { table } = selection
  const fields = givenFields(table, values)
  const isDirect = isOneStatement(selection, ON_UPDATE)
  if (fields.length === 0) return 0
  if (!isDirect) return eachEntity(selection, (entity) => updateEntity(assign(entity, fields, values)))
  const problems = problemsWith(fields, values)
  if (problems) throw new InvalidEntityError(subjectOf(table), problems)
  const assignments = fields.map((field) => ({ field, value: encode(field, values[field.property]) }))
  return updateRows(selection, [...assignments, ...touched(table, fields)])
}

function assign(entity: Item, fields: readonly Field[], values: Dictionary): Item {
  for (const { property } of fields) entity[property] = values[property]
  return entity
}

export async function incrementMatching(selection: Selection, property: string, by: number): Promise<number> {
  const field = selection.table.field(property)
  const step = field.conversion ? undefined : encode(field, by)
  if (field.type === 'boolean' || (typeof step !== 'number' && typeof step !== 'bigint')) {
    throw new QueryError(
      'E_QUERY_INVALID',
      `Cannot add ${String(by)} to "${property}".`,
      'It takes an integer or a floating-point column.',
    )
  }
  if (isOneStatement(selection, ON_UPDATE)) {
    return updateRows(selection, [{ field, value: step, isStep: true }, ...touched(selection.table, [field])])
  }
  return eachEntity(selection, (entity) => {
    if (entity[property] !== null) entity[property] = (entity[property] as number) + (step as number)
    return updateEntity(entity)
  })
}

export async function deleteMatching(selection: Selection): Promise<number> {
  return isOneStatement(selection, ON_DELETE) ? deleteRows(selection) : eachEntity(selection, deleteEntity)
}

export async function truncate(table: Table): Promise<void> {
  await deleteMatching({ ...selectionOf(table), everyRow: true })
  // A key that came again would share a history with the old row, and a hook may have kept some rows.
  if (historiesOf(table).length === 0 && isSimple(table, ON_DELETE)) await restartCounter(table)
}

function checkList(table: Table, rows: unknown): void {
  if (!Array.isArray(rows)) throw new VarveError('E_DATA_INVALID', `The rows of ${table.modelName} must be an array.`)
}

export async function createMany(table: Table, rows: readonly Dictionary[]): Promise<Item[]> {
  checkList(table, rows)
  const entities = rows.map((row) => build(table, row))
  if (entities.length === 0) return []
  if (entities.every((entity) => slotsOf(entity).length === 0))
    return atomically([table], () => insertEntities(table, entities))
  const cancelled = await carryOut(planFor(entities))
  return entities.filter((entity) => !cancelled.has(entity))
}

export async function upsert(
  table: Table,
  rows: readonly Dictionary[],
  by?: readonly string[],
  only?: readonly string[],
) {
  checkList(table, rows)
  const conflict = by?.map((property) => table.field(property)) ?? keyFields(table)
  const allowed = only?.map((property) => table.field(property)) ?? table.fields
  const entries = rows.map((values) => {
    const changed = givenFields(table, values).filter((field) => allowed.includes(field) && !conflict.includes(field))
    const key = bindingsOf(values, conflict)
    if (key.length > 0 && isComplete(key)) return { values, changed, key }
    const names = conflict.map(({ property }) => property).join(' and ')
    throw new VarveError('E_DATA_INVALID', `Each row of an upsert of ${table.modelName} needs a valid ${names}.`)
  })
  const latest = [...new Map(entries.map((entry) => [identify(entry.key), entry])).values()]
  const sql = sqlOf(table)
  const { upsert: clause, upsertsOnAnyKey } = sql.grammar
  const isSafe = !upsertsOnAnyKey || !hasOtherUniqueKey(table, conflict, rows)

  await atomically([table], async () => {
    if (!clause || !isSafe || !isSimple(table, [...ON_INSERT, ...ON_UPDATE]) || identitiesFor(table)) {
      for (const { values, changed, key } of latest) {
        const [entity] = await lockEntities(selectionOf(table, hasKey(conflict, key)))
        await (entity ? updateEntity(assign(entity, changed, values)) : insertEntities(table, [build(table, values)]))
      }
      return
    }
    const quoted = (fields: readonly Field[]) => fields.map(({ name }) => sql.quote(name))
    const automatic = table.fields.filter(({ auto }) => auto)
    const clauseFor = ({ changed }: (typeof latest)[number]) =>
      clause(
        quoted(conflict),
        quoted(changed.length > 0 ? [...changed, ...touched(table, changed).map(({ field }) => field)] : []),
      )
    for (const [suffix, group] of groupBy(latest, clauseFor)) {
      const entities = group.map(({ values }) => build(table, values))
      await insertRows(
        table,
        entities.map((entity) => checkedRow(entity, fieldsToCheck(entity), automatic, new Date())),
        { suffix },
      )
    }
  })
}

/** Whether the rows could collide on anything but the columns that they are matched by. */
function hasOtherUniqueKey(table: Table, conflict: readonly Field[], rows: readonly Dictionary[]): boolean {
  const indexed = table.layers.flatMap(({ indexes = [] }) =>
    indexes.flatMap(({ unique, columns }) => (unique ? columns : [])),
  )
  const isGiven = ({ property, generated }: Field) => !generated || rows.some((row) => row[property] !== undefined)
  return table.fields.some(
    (field) =>
      !conflict.includes(field) &&
      isGiven(field) &&
      (field.unique || table.key.includes(field) || indexed.includes(field.property)),
  )
}
