import type { Row } from '../../../database/dialects/dialect.ts'
import { decode, encode, type Field, identify, isJson, now } from '../columns/field.ts'
import { problemsWith } from '../columns/rules.ts'
import { changesOf, fieldsToCheck } from '../entity/entity.ts'
import {
  bindingsIn,
  catchUp,
  changedFields,
  describe,
  extrasOf,
  type Item,
  isComplete,
  isNew,
  setStoredRow,
  storedRow,
  TABLE,
} from '../entity/state.ts'
import { InvalidEntityError, WriteError } from '../errors.ts'
import { hasHooks, ON_DELETE, ON_INSERT, ON_UPDATE, runHooks } from '../hooks.ts'
import type { HookName } from '../mapping/definition.ts'
import { isShared, kinOf } from '../mapping/kin.ts'
import type { Table } from '../mapping/table.ts'
import { hasKeyAmong } from '../query/conditions.ts'
import { identitiesFor } from '../query/identity.ts'
import { hasKey, keyFields } from '../query/lookup.ts'
import { readRows } from '../query/read.ts'
import { selectionOf } from '../query/selection.ts'
import { checkpoint } from './atomic.ts'
import { closeVersion, closeVersionsOfKin, historiesOf, kinWithHistory, openVersions } from './history.ts'
import { deleteRows, insertRows, updateRows } from './statements.ts'

// The writes of single entities, with their hooks, rules, history and inheritance. The caller makes them atomic.

/** Whether a write is one statement and nothing else. */
export const isSimple = (table: Table, hooks: readonly HookName[]): boolean =>
  !table.parent && !table.settings.history && kinWithHistory(table).length === 0 && !hasHooks(table, hooks)

export function checkOpen(entity: Item): void {
  const { closed } = extrasOf(entity)
  if (!closed) return
  const reason = closed === 'deleted' ? 'it has been deleted' : 'it is a version from the history'
  const details = { entity, hint: 'Use copy() for a new entity with its values.' }
  throw new WriteError('E_ENTITY_CLOSED', `Cannot write ${describe(entity)}: ${reason}.`, details)
}

export function storedKey(entity: Item): unknown[] {
  const key = bindingsIn(storedRow(entity), keyFields(entity[TABLE]))
  if (isComplete(key)) return key
  const reason = isNew(entity) ? 'has not been saved' : 'was read without its key'
  throw new WriteError('E_NO_KEY', `There is no row for ${describe(entity)}, which ${reason}.`, { entity })
}

export const goneError = (entity: Item): WriteError =>
  new WriteError('E_ROW_NOT_FOUND', `${describe(entity)} is no longer in the database.`, { entity })

/** The bindings of the fields that are to be written, each in its field's place. */
export function checkedRow(entity: Item, fields: readonly Field[], automatic: readonly Field[], time: Date): Row {
  const problems = problemsWith(fields, entity)
  if (problems) throw new InvalidEntityError(describe(entity), problems, entity)
  const row: Row = []
  for (const field of fields) row[field.position] = encode(field, entity[field.property])
  for (const field of automatic) row[field.position] ??= encode(field, now(field, time))
  return row
}

const valuesOf = (entity: Item) => entity[TABLE].fields.map(({ property }) => entity[property])

/**
 * Makes an entity agree with what was written from the values `sent`. An object that the caller may still hold stays
 * the same object, and what was changed in the meantime stays a change.
 */
function settle(entity: Item, written: Row, sent = valuesOf(entity)): void {
  const row = [...(storedRow(entity) ?? [])]
  for (const field of entity[TABLE].fields) {
    const value = written[field.position]
    if (value === undefined) continue
    row[field.position] = value
    const isHeld = entity[field.property] !== undefined && !field.readOnly && (isJson(field) || field.conversion)
    if (!isHeld && entity[field.property] === sent[field.position]) entity[field.property] = decode(field, value)
  }
  setStoredRow(entity, row)
  identitiesFor(entity[TABLE])?.add(entity)
}

/** The entities of other models that a unit of work holds for the same row. */
function twinsOf(table: Table, key: readonly unknown[]): Item[] {
  const identities = identitiesFor(table)
  const twins = identities ? kinOf(table).flatMap((kin) => identities.get(kin, key) ?? []) : []
  twins.forEach(checkpoint)
  return twins
}

/** Reads what the database worked out by itself. */
async function readBack(table: Table, entities: readonly Item[], fields: readonly Field[]): Promise<void> {
  if (fields.length === 0 || table.key.length === 0) return
  const byKey = new Map(entities.map((entity) => [identify(storedKey(entity)), entity]))
  for (const row of await readRows(selectionOf(table, hasKeyAmong(table.key, entities.map(storedKey))))) {
    const entity = byKey.get(identify(bindingsIn(row, table.key)))
    if (entity)
      settle(
        entity,
        table.fields.map((field) => (fields.includes(field) ? row[field.position] : undefined)),
      )
  }
}

/** Resolves to the entities that no hook cancelled. */
export async function insertEntities(table: Table, given: readonly Item[]): Promise<Item[]> {
  const isHooked = hasHooks(table, ON_INSERT)
  const entities: Item[] = []
  for (const entity of given) {
    checkpoint(entity)
    const proceed =
      !isHooked || ((await runHooks(table, 'beforeSave', entity)) && (await runHooks(table, 'beforeInsert', entity)))
    if (proceed) entities.push(entity)
  }
  const time = new Date()
  const automatic = table.fields.filter(({ auto }) => auto)
  const rows = entities.map((entity) => checkedRow(entity, fieldsToCheck(entity), automatic, time))
  const sent = entities.map(valuesOf)
  for (const part of table.parts)
    await insertRows(part, rows, { entity: entities.length === 1 ? entities[0] : undefined })
  for (const [index, entity] of entities.entries()) settle(entity, rows[index] as Row, sent[index])
  await readBack(
    table,
    entities,
    table.fields.filter(({ position }) => rows.some((row) => row[position] === undefined)),
  )
  for (const part of historiesOf(table)) await openVersions(part, entities.map(storedKey), time)
  for (const entity of isHooked ? entities : []) {
    await runHooks(table, 'afterInsert', entity)
    await runHooks(table, 'afterSave', entity)
  }
  return entities
}

export async function updateEntity(entity: Item): Promise<boolean> {
  const table = entity[TABLE]
  if (changedFields(entity).length === 0) return true
  const key = storedKey(entity)
  const isHooked = hasHooks(table, ON_UPDATE)
  checkpoint(entity)
  if (isHooked && !(await runHooks(table, 'beforeSave', entity))) return false
  if (isHooked && !(await runHooks(table, 'beforeUpdate', entity, changesOf(entity)))) return false
  const fields = changedFields(entity)
  if (fields.length === 0) return true
  if (!isSimple(table, []) && fields.some((field) => table.key.includes(field))) {
    const problem = `Cannot change the key of ${describe(entity)}: its history or its parent's row depends on it.`
    throw new WriteError('E_WRITE_FAILED', problem, { entity })
  }
  const changes = isHooked && changesOf(entity)
  const row = checkedRow(
    entity,
    fields,
    table.fields.filter(({ auto }) => auto === 'updated'),
    new Date(),
  )
  const sent = valuesOf(entity)

  for (const part of historiesOf(table)) await openVersions(part, [key], await closeVersion(part, key))
  for (const [kin, time] of await closeVersionsOfKin(table, key, fields)) await openVersions(kin, [key], time)
  for (const part of table.parts) {
    const written = part.storedFields.filter(({ position }) => row[position] !== undefined)
    const assignments = written.map((field) => ({ field, value: row[field.position] }))
    if (written.length > 0 && !(await updateRows(selectionOf(part, hasKey(part.key, key)), assignments, entity))) {
      throw goneError(entity)
    }
  }
  settle(entity, row, sent)
  for (const twin of twinsOf(table, key)) {
    const isNews = (field: Field) => row[field.position] !== undefined && isShared(table, twin[TABLE], field)
    catchUp(
      twin,
      twin[TABLE].fields.map((field) => (isNews(field) ? row : storedRow(twin))?.[field.position]),
    )
  }
  await readBack(
    table,
    [entity],
    table.fields.filter(({ readOnly }) => readOnly),
  )
  if (isHooked) {
    await runHooks(table, 'afterUpdate', entity, changes)
    await runHooks(table, 'afterSave', entity)
  }
  return true
}

/** A row that is already gone is no error. */
export async function deleteEntity(entity: Item): Promise<boolean> {
  const table = entity[TABLE]
  const key = storedKey(entity)
  const isHooked = hasHooks(table, ON_DELETE)
  checkpoint(entity)
  if (isHooked && !(await runHooks(table, 'beforeDelete', entity))) return false
  for (const part of historiesOf(table)) await closeVersion(part, key)
  await closeVersionsOfKin(table, key, table.fields)
  for (const part of table.parts.toReversed()) await deleteRows(selectionOf(part, hasKey(part.key, key)), entity)
  for (const gone of [entity, ...twinsOf(table, key)]) {
    extrasOf(gone).closed = 'deleted'
    identitiesFor(table)?.entities.delete(gone)
  }
  if (isHooked) await runHooks(table, 'afterDelete', entity)
  return true
}
