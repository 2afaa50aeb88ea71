import type { Row } from '../../../database/dialects/dialect.ts'
import type { Dictionary, MaybePromise } from '../../../support/objects.ts'
import { decode, encode, type Field, identify } from '../columns/field.ts'
import { hydratePart, hydratorOf } from '../entity/factory.ts'
import { itemsOf, putSlot, slotOf, slotsOf, unlinked } from '../entity/slots.ts'
import { bindingsIn, bindingsOf, catchUp, type Item, isComplete, storedRow, TABLE } from '../entity/state.ts'
import { QueryError } from '../errors.ts'
import { hasHooks, runHooks } from '../hooks.ts'
import { compileSelect, conditionsOf } from './compile.ts'
import { hasKeyAmong } from './conditions.ts'
import { identitiesFor } from './identity.ts'
import { prepare } from './prepare.ts'
import { type Eager, isSliced, isSummary, SELECTION, type Selection, type Selector, totalOrder } from './selection.ts'

/** The fields to read: an entity always has its key, and the keys of the relations that it is to load. */
export function fieldsOf(selection: Selection, needed: readonly Field[] = []): readonly Field[] {
  const { table, groups, chosen = groups, eager } = selection
  if (!chosen) return table.fields
  if (isSummary(selection) || (selection.plain && !eager))
    return needed.length > 0 ? [...new Set([...chosen, ...needed])] : chosen
  // The one entity for a row has to serve every later query too.
  if (identitiesFor(table)) return table.fields
  const keys = [...(eager?.values() ?? [])].flatMap(({ link }) => link.near)
  return [...new Set([...table.key, ...chosen, ...keys, ...needed])]
}

export function readRows(selection: Selection, fields = selection.table.fields): MaybePromise<Row[]> {
  const { sql, bindings } = compileSelect(selection, fields)
  return selection.table.connection.select(sql, bindings)
}

export async function readAll(query: Selector): Promise<unknown[]> {
  const prepared = prepare(query)
  const selection = prepared instanceof Promise ? await prepared : prepared
  if (!selection) return []
  const fields = fieldsOf(selection)
  const rows = readRows(selection, fields)
  return present(selection, fields, Array.isArray(rows) ? rows : await rows)
}

/** Rows as the caller asked for them: entities with their relations, or plain objects. */
export function present(selection: Selection, fields: readonly Field[], rows: Row[]): MaybePromise<unknown[]> {
  const { table, plain, eager } = selection
  if (eager && isSummary(selection))
    throw new QueryError('E_QUERY_INVALID', 'A grouped or distinct query has no relations.')
  if (isSummary(selection) || (plain && !eager)) {
    return rows.map((row) =>
      Object.fromEntries(fields.map((field, index) => [field.property, decode(field, row[index])])),
    )
  }
  const entities = withoutRemoved(selection, toEntities(selection, fields, rows))
  if (!eager && !hasHooks(table, ['afterSelect'])) return entities
  return complete(selection, entities).then(() =>
    plain ? entities.map((entity) => toPlain(entity, selection)) : entities,
  )
}

/** One entity for each row. */
export function toEntities({ table, lock }: Selection, fields: readonly Field[], rows: Row[]): Item[] {
  if (fields !== table.fields) return rows.map((row) => hydratePart(table, fields, row))
  const hydrate = hydratorOf(table)
  const identities = identitiesFor(table)
  if (!identities) return rows.map(hydrate)
  return rows.map((row) => {
    const entity = identities.resolve(table, row, hydrate)
    // A lock is taken in order to write, and a write that went by older values would undo someone else's.
    if (lock) catchUp(entity, row)
    return entity
  })
}

function withoutRemoved({ table }: Selection, entities: Item[]): Item[] {
  const removed = identitiesFor(table)?.removed
  return removed?.size ? entities.filter((entity) => !removed.has(entity)) : entities
}

async function complete({ table, eager }: Selection, entities: Item[]): Promise<void> {
  await loadRelations(entities, eager)
  if (hasHooks(table, ['afterSelect'])) await runHooks(table, 'afterSelect', entities)
}

export async function loadRelations(entities: readonly Item[], eager: Selection['eager']): Promise<void> {
  for (const relation of eager?.values() ?? []) await loadRelation(entities, relation)
}

/** One query, whatever the number of owners. A limit and an offset apply to each owner. */
async function loadRelation(owners: readonly Item[], { link, query }: Eager): Promise<void> {
  const keys = owners.map((owner) => bindingsOf(owner, link.near))
  if (owners.some((owner) => link.near.some(({ property }) => !(property in owner)))) {
    throw new QueryError('E_QUERY_INVALID', `"${link.name}" needs a key that was not selected.`, 'Add it to select().')
  }
  const known = keys.filter(isComplete)
  const selection = known.length > 0 ? await prepare(query) : undefined
  const related = selection && (recall(link, selection, known) ?? (await readRelated(link, selection, known)))
  for (const [index, owner] of owners.entries()) {
    const key = keys[index] as unknown[]
    const found = (isComplete(key) && related?.get(identify(key))) || []
    // What was set and is not saved yet is not thrown away.
    const before = slotOf(owner, link.name)
    const pending = before ? (link.kind === 'belongsTo' && !isComplete(key) ? itemsOf(before) : unlinked(before)) : []
    const all = [...new Set([...found, ...pending])]
    putSlot(owner, link, link.isList ? all : (pending[0] ?? found[0] ?? null), [...found])
  }
}

/** In a unit of work, the entities that some foreign keys point at, if it knows them all and nothing more is asked. */
function recall({ target, far, junction }: Eager['link'], selection: Selection, keys: unknown[][]) {
  const identities = identitiesFor(target)
  const isByKey =
    !junction && far.length === target.key.length && far.every((field, index) => field === target.key[index])
  if (!identities || !isByKey || selection.eager || isSliced(selection) || conditionsOf(selection).length > 0)
    return undefined
  const found = keys.map((key) => identities.get(target, key))
  if (found.includes(undefined)) return undefined
  return new Map(keys.map((key, index) => [identify(key), withoutRemoved(selection, [found[index] as Item])]))
}

/** The related entities by the key of their owner. */
async function readRelated(link: Eager['link'], given: Selection, keys: unknown[][]): Promise<Map<string, Item[]>> {
  const { junction, far, target } = link
  const { limit = Infinity, offset = 0 } = given
  const where = hasKeyAmong(junction?.near ?? far, keys)
  const narrowed = junction ? { through: { link, where } } : { filters: [...given.filters, where] }
  const selection = { ...given, ...narrowed, orders: totalOrder(given), limit: undefined, offset: 0, plain: false }
  const fields = fieldsOf(selection, far)
  const rows = await readRows(selection, fields)
  const hydrated = toEntities(selection, fields, rows)

  const ownerOf = (row: Row, entity: Item) =>
    junction?.near.map((field, index) => encode(field, decode(field, row[fields.length + index]))) ??
    bindingsIn(storedRow(entity), far)
  const shared = new Map<string, Item>()
  const groups = new Map<string, Item[]>()
  for (const [index, read] of hydrated.entries()) {
    const owner = identify(ownerOf(rows[index] as Row, read))
    const key = junction && identify(bindingsOf(read, target.key))
    const entity = key === undefined ? read : (shared.get(key) ?? read)
    if (key !== undefined) shared.set(key, entity)
    const group = groups.get(owner)
    if (group) group.push(entity)
    else groups.set(owner, [entity])
  }
  for (const [owner, group] of groups) groups.set(owner, withoutRemoved(selection, group).slice(offset, offset + limit))

  const entities = [...new Set([...groups.values()].flat())]
  const count = entities.length
  await complete(selection, entities)
  if (entities.length === count) return groups
  const kept = new Set(entities)
  return new Map([...groups].map(([owner, group]) => [owner, group.filter((entity) => kept.has(entity))]))
}

function toPlain(entity: Item, { eager }: Selection): Dictionary {
  const plain = Object.fromEntries(Object.entries(entity).filter(([name]) => entity[TABLE].find(name)))
  for (const slot of slotsOf(entity)) {
    const inner = eager?.get(slot.link.name)?.query[SELECTION]
    const related = inner && itemsOf(slot).map((item) => toPlain(item, inner))
    if (related) plain[slot.link.name] = slot.link.isList ? related : (related[0] ?? null)
  }
  return plain
}
