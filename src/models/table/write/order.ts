import { type Field, identify } from '../columns/field.ts'
import type { Pointer } from '../entity/slots.ts'
import { type Item, isComplete, TABLE } from '../entity/state.ts'
import { linkOf } from '../mapping/link.ts'
import type { Table } from '../mapping/table.ts'

export function groupBy<Key, Value>(values: Iterable<Value>, keyOf: (value: Value) => Key): Map<Key, Value[]> {
  const groups = new Map<Key, Value[]>()
  for (const value of values) {
    const key = keyOf(value)
    if (!groups.get(key)?.push(value)) groups.set(key, [value])
  }
  return groups
}

/** The pointers between some entities that show in the values of their foreign keys. */
export function pointersByValue(
  entities: readonly Item[],
  valuesOf: (entity: Item, fields: readonly Field[]) => unknown[],
): Pointer[] {
  const byTable = groupBy(entities, (entity) => entity[TABLE])
  const rowsOf = ({ name }: Table) =>
    [...byTable].flatMap(([table, items]) => (table.parts.some((part) => part.name === name) ? items : []))
  const links = [...byTable.keys()].flatMap((table) => [...table.relations.keys()].map((name) => linkOf(table, name)))
  return links.flatMap(({ kind, owner, target, near, far }): Pointer[] => {
    if (kind === 'manyToMany') return []
    const [holders, fields, targets, key] =
      kind === 'belongsTo' ? [owner, near, target, far] : [target, far, owner, near]
    const byKey = new Map(rowsOf(targets).map((item) => [identify(valuesOf(item, key)), item]))
    return rowsOf(holders).flatMap((holder) => {
      const values = valuesOf(holder, fields)
      const found = isComplete(values) && byKey.get(identify(values))
      return found && found !== holder ? [{ holder, fields, target: found, key }] : []
    })
  })
}

/** Each entity after those that it points at. A circle is entered where its foreign key may be null for a moment. */
export function inDependencyOrder(entities: readonly Item[], pointers: readonly Pointer[]): Item[] {
  const waiting = new Map(entities.map((entity) => [entity, new Set<Pointer>()]))
  const blocking = pointers.filter(({ holder, target }) => target && waiting.has(target) && waiting.has(holder))
  for (const pointer of blocking) waiting.get(pointer.holder)?.add(pointer)
  const byTarget = groupBy(blocking, ({ target }) => target)
  const ordered = new Set(entities.filter((entity) => waiting.get(entity)?.size === 0))
  const isOptional = ({ fields }: Pointer) => fields.every(({ nullable }) => nullable)
  const queue = [...ordered]
  for (let next = 0; next < entities.length; next++) {
    if (next === queue.length) {
      const stuck = entities.filter((entity) => !ordered.has(entity))
      const entry = stuck.find((entity) => [...(waiting.get(entity) ?? [])].every(isOptional)) ?? (stuck[0] as Item)
      ordered.add(entry)
      queue.push(entry)
    }
    for (const pointer of byTarget.get(queue[next] as Item) ?? []) {
      const needs = waiting.get(pointer.holder) as Set<Pointer>
      needs.delete(pointer)
      if (needs.size > 0 || ordered.has(pointer.holder)) continue
      ordered.add(pointer.holder)
      queue.push(pointer.holder)
    }
  }
  return queue
}
