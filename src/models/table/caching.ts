import type { Dictionary } from '../../support/objects.ts'
import type { Model } from '../model.ts'
import { hydratePart, hydratorOf } from './entity/factory.ts'
import { itemsOf, putSlot, slotsOf } from './entity/slots.ts'
import {
  changedFields,
  type Extras,
  extrasOf,
  type Item,
  isItem,
  setStoredRow,
  storedRow,
  TABLE,
} from './entity/state.ts'
import { linkOf } from './mapping/link.ts'
import { modelNamed, tableOf } from './mapping/tables.ts'
import { identitiesFor } from './query/identity.ts'

const VERSION = 1

interface PackedNode {
  model: string
  connection: string
  /** The model's properties when this was packed. */
  layout: string
  /** What was read from the database, by place in the row. A new entity has none. */
  stored: Dictionary | null
  /** Unsaved changes, and properties that are no columns. */
  values: Dictionary
  /** For each relation, the places among the nodes of its entities, and of those that the database links. */
  relations: [name: string, members: number[], linked: number[]][]
  closed: Extras['closed']
}

/** An entity, first, and all that it is related to. It has no circles, whatever the entities have. */
export type PackedEntity = [version: number, ...nodes: PackedNode[]]

/** The tables that a model's queries can read: its own, and all that its relations lead to, at any depth. */
export function tablesOf(model: Model): string[] {
  const tables = new Set([tableOf(model)])
  for (const table of tables) {
    for (const part of table.parts) tables.add(part)
    for (const name of table.relations.keys()) {
      const { target, junction } = linkOf(table, name)
      tables.add(target).add(junction?.table ?? target)
    }
  }
  // Writes are reported without their schema, and also without their prefix, which another connection may not share.
  return [...new Set([...tables].map(({ name, prefix }) => name.slice(name.lastIndexOf('.') + 1 + prefix.length)))]
}

/** An entity as plain data, or `undefined` for any other value. */
export function packEntity(value: unknown): PackedEntity | undefined {
  if (!isItem(value)) return undefined
  const places = new Map([[value, 0]])
  const placeOf = (entity: Item) => places.get(entity) ?? places.set(entity, places.size).size - 1
  const packed: PackedEntity = [VERSION]
  for (const entity of places.keys()) {
    const table = entity[TABLE]
    const row = storedRow(entity)
    const changed = changedFields(entity).map(({ property }) => property)
    const isKept = (name: string) => changed.includes(name) || !(table.find(name) || table.relations.has(name))
    packed.push({
      model: table.modelName,
      connection: table.connectionName,
      layout: table.fields.map(({ property }) => property).join(),
      stored: row ? Object.fromEntries(Object.entries(row.slice(0, table.fields.length))) : null,
      values: Object.fromEntries(Object.entries(entity).filter(([name]) => isKept(name))),
      relations: slotsOf(entity).map((slot) => [slot.link.name, itemsOf(slot).map(placeOf), slot.linked.map(placeOf)]),
      closed: extrasOf(entity).closed,
    })
  }
  return packed
}

/** The working entity that was packed. It throws if a model has other columns now, which makes the entry a miss. */
export function unpackEntity(from: Model, [version, ...nodes]: PackedEntity): Item {
  const entities = nodes.map(({ model, connection, layout, stored, values, closed }) => {
    const table = tableOf(modelNamed(from, model, 'cached entity'), connection)
    if (version !== VERSION || layout !== table.fields.map(({ property }) => property).join()) {
      throw new Error(`A cached ${model} was stored for other columns.`)
    }
    const row: unknown[] = Object.assign([], stored)
    const fields = table.fields.filter(({ position }) => row[position] !== undefined)
    const isWhole = fields.length === table.fields.length
    const identities = isWhole && !closed ? identitiesFor(table) : undefined
    const entity = isWhole
      ? (identities?.resolve(table, row, hydratorOf(table)) ?? hydratorOf(table)(row))
      : hydratePart(
          table,
          fields,
          fields.map(({ position }) => row[position]),
        )
    if (!stored) setStoredRow(entity, undefined)
    if (closed) extrasOf(entity).closed = closed
    return Object.assign(entity, values)
  })
  const at = (place: number) => entities[place] as Item
  for (const [index, { relations }] of nodes.entries()) {
    for (const [name, members, linked] of relations) {
      const link = linkOf(at(index)[TABLE], name)
      putSlot(at(index), link, link.isList ? members.map(at) : (members.map(at)[0] ?? null), linked.map(at))
    }
  }
  return at(0)
}
