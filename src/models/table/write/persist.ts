import { identify } from '../columns/field.ts'
import { aim, itemsOf, type Pointer, pointersOf, putSlot, slotsOf, unlinked } from '../entity/slots.ts'
import { bindingsOf, changedFields, extrasOf, type Item, isNew, TABLE } from '../entity/state.ts'
import { ON_INSERT, ON_UPDATE } from '../hooks.ts'
import { identitiesFor } from '../query/identity.ts'
import { atomically, checkpoint } from './atomic.ts'
import { insertEntities, isSimple, storedKey, updateEntity } from './entities.ts'
import { changeJunction } from './junction.ts'
import { groupBy, inDependencyOrder, pointersByValue } from './order.ts'

/** What saving some entities involves. */
export interface Plan {
  /** The entities to insert or update. */
  readonly pending: readonly Item[]
  readonly pointers: readonly Pointer[]
  /** The entities that hold related ones which the database does not link to them yet. */
  readonly linking: readonly Item[]
}

const isWritable = (entity: Item) => !extrasOf(entity).closed && !identitiesFor(entity[TABLE])?.removed.has(entity)

const isOff = ({ holder, fields, target, key }: Pointer) =>
  target !== null && (isNew(target) || identify(bindingsOf(holder, fields)) !== identify(bindingsOf(target, key)))

/** Follows the relations of some entities to all that is new or changed. */
export function planFor(roots: Iterable<Item>, skipped?: ReadonlySet<Item>): Plan {
  const isWanted = (entity: Item) => isWritable(entity) && !skipped?.has(entity)
  const reached = new Set([...roots].filter(isWanted))
  const pointers: Pointer[] = []
  const linking = new Set<Item>()
  for (const entity of reached) {
    for (const slot of slotsOf(entity)) {
      for (const related of itemsOf(slot)) if (isWanted(related)) reached.add(related)
      for (const pointer of pointersOf(entity, slot))
        if (isWanted(pointer.holder) && isOff(pointer)) pointers.push(pointer)
      if (unlinked(slot).some(isWanted)) linking.add(entity)
    }
  }
  const holders = new Set(pointers.map(({ holder }) => holder))
  const pending = [...reached].filter(
    (entity) => isNew(entity) || holders.has(entity) || changedFields(entity).length > 0,
  )
  return { pending, pointers, linking: [...linking] }
}

export const isEmpty = ({ pending, linking }: Plan): boolean => pending.length + linking.length === 0

/** Saves some entities, and resolves to those that were cancelled. Saves side by side insert a new entity once. */
export async function persist(roots: readonly Item[]): Promise<Set<Item>> {
  const plan = planFor(roots)
  const fresh = plan.pending.filter(isNew)
  const within = (entity: Item) => entity[TABLE].connection.transaction
  for (const entity of fresh) {
    const { insert } = extrasOf(entity)
    // A save from another transaction may be a hook of that very insert, or hold the connection that it waits for.
    if (insert && insert.within === within(entity)) return insert.done.then(() => persist(roots))
  }
  const saving = carryOut(plan)
  const done = Promise.allSettled([saving]).then(() => {
    for (const entity of fresh) extrasOf(entity).insert = undefined
  })
  for (const entity of fresh) extrasOf(entity).insert = { done, within: within(entity) }
  return saving
}

/** Writes a plan, all or nothing, and resolves to the entities that were cancelled. */
export function carryOut(plan: Plan): Promise<Set<Item>> {
  const { pending, pointers, linking } = plan
  const isOneStatement =
    pending.length === 1 &&
    pointers.length + linking.length === 0 &&
    pending.every((entity) => isSimple(entity[TABLE], isNew(entity) ? ON_INSERT : ON_UPDATE))
  const tables = isOneStatement ? [] : [...pending, ...linking].map((entity) => entity[TABLE])
  return atomically(tables, () => write(plan))
}

async function write({ pending, pointers, linking }: Plan): Promise<Set<Item>> {
  const cancelled = new Set<Item>()
  const byHolder = groupBy(pointers, ({ holder }) => holder)
  const implied = pending.length > 1 ? pointersByValue(pending, bindingsOf) : []
  const onNew = [...pointers, ...implied].filter(({ target }) => target && isNew(target))
  const early: Item[] = []
  const writeOne = async (entity: Item) => {
    const own = byHolder.get(entity) ?? []
    if (own.some(({ target }) => target && isNew(target) && cancelled.has(target))) return false
    if (own.length > 0) checkpoint(entity)
    own.forEach(aim)
    return isNew(entity) ? (await insertEntities(entity[TABLE], [entity])).length > 0 : updateEntity(entity)
  }
  for (const entity of inDependencyOrder(pending, onNew)) {
    if (byHolder.get(entity)?.some(({ target }) => target && isNew(target))) early.push(entity)
    if (!(await writeOne(entity))) cancelled.add(entity)
  }
  // These were part of a circle, and can now have their foreign keys.
  for (const entity of early) if (!cancelled.has(entity)) await writeOne(entity)
  for (const entity of linking) if (!cancelled.has(entity)) await link(entity, cancelled)
  return cancelled
}

async function link(entity: Item, cancelled: ReadonlySet<Item>): Promise<void> {
  checkpoint(entity)
  for (const slot of slotsOf(entity)) {
    const added = unlinked(slot).filter((item) => isWritable(item) && !isNew(item) && !cancelled.has(item))
    if (slot.link.junction && added.length > 0) await changeJunction('attach', entity, slot.link, added.map(storedKey))
    putSlot(entity, slot.link, slot.value, [...slot.linked, ...added])
  }
}
