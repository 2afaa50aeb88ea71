import { addDecimals } from '../../../database/decimal.ts'
import { isNumberType } from '../../../database/dialects/grammar.ts'
import { VarveError } from '../../../support/errors.ts'
import type { Dictionary } from '../../../support/objects.ts'
import { encode, type Field, now } from '../columns/field.ts'
import { problemsWith } from '../columns/rules.ts'
import { build, checkData } from '../entity/factory.ts'
import { slotsOf } from '../entity/slots.ts'
import type { Item } from '../entity/state.ts'
import { InvalidEntityError, QueryError } from '../errors.ts'
import { ON_DELETE, ON_UPDATE } from '../hooks.ts'
import type { HookName } from '../mapping/definition.ts'
import type { Table } from '../mapping/table.ts'
import { conditionsOf } from '../query/compile.ts'
import { identitiesFor } from '../query/identity.ts'
import { readRows, toEntities } from '../query/read.ts'
import { isSliced, isSummary, type Selection, selectionOf } from '../query/selection.ts'
import { atomically } from './atomic.ts'
import { deleteEntity, insertEntities, isSimple, updateEntity } from './entities.ts'
import { historiesOf } from './history.ts'
import { persist } from './persist.ts'
import { type Assignment, deleteRows, restartCounter, subjectOf, updateRows } from './statements.ts'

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

export async function lockEntities(selection: Selection): Promise<Item[]> {
  const locking = { ...selection, chosen: undefined, lock: true }
  return toEntities(locking, selection.table.fields, await readRows(locking))
}

function eachEntity(selection: Selection, write: (entity: Item) => Promise<boolean>): Promise<number> {
  return atomically([selection.table], async () => {
    let count = 0
    for (const entity of await lockEntities(selection)) count += Number(await write(entity))
    return count
  })
}

export function touched(table: Table, given: readonly Field[]): Assignment[] {
  const fields = table.fields.filter((field) => field.auto === 'updated' && !given.includes(field))
  return fields.map((field) => ({ field, value: encode(field, now(field)) }))
}

export function givenFields(table: Table, values: Dictionary): Field[] {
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

export function assign(entity: Item, fields: readonly Field[], values: Dictionary): Item {
  for (const { property } of fields) entity[property] = values[property]
  return entity
}

export async function incrementMatching(selection: Selection, property: string, by: unknown): Promise<number> {
  const field = selection.table.field(property)
  const step = field.conversion ? undefined : encode(field, by)
  if (!isNumberType(field.type) || step === undefined || step === null) {
    throw new QueryError('E_QUERY_INVALID', `Cannot add ${String(by)} to "${property}".`, 'Both must be numbers.')
  }
  // SQLite and MySQL would add a decimal as a float.
  const isDecimal = field.type === 'decimal'
  const hasRules = field.unsigned || [field.min, field.max, field.oneOf].some((rule) => rule !== undefined)
  if (isOneStatement(selection, ON_UPDATE) && !isDecimal && !hasRules) {
    return updateRows(selection, [{ field, value: step, isStep: true }, ...touched(selection.table, [field])])
  }
  return eachEntity(selection, (entity) => {
    const value = entity[property]
    if (value !== null) entity[property] = isDecimal ? addDecimals(value, step) : (value as number) + (step as number)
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

export function checkList(table: Table, rows: unknown): void {
  if (!Array.isArray(rows)) throw new VarveError('E_DATA_INVALID', `The rows of ${table.modelName} must be an array.`)
}

export async function createMany(table: Table, rows: readonly Dictionary[]): Promise<Item[]> {
  checkList(table, rows)
  const entities = rows.map((row) => build(table, row))
  if (entities.length === 0) return []
  if (entities.every((entity) => slotsOf(entity).length === 0))
    return atomically([table], () => insertEntities(table, entities))
  const cancelled = await persist(entities)
  return entities.filter((entity) => !cancelled.has(entity))
}
