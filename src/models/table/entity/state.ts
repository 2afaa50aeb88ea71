import type { Row } from '../../../database/dialects/dialect.ts'
import type { Dictionary } from '../../../support/objects.ts'
import { decode, encode, type Field, identify } from '../columns/field.ts'
import type { Link } from '../mapping/link.ts'
import type { Table } from '../mapping/table.ts'

export const TABLE: unique symbol = Symbol('table')

/** An entity as the framework sees it. */
export type Item = Tracked & Dictionary & { readonly [TABLE]: Table }

/** A relation that has been loaded or set. */
export interface Slot {
  readonly link: Link
  readonly value: Item | Item[] | null
  /** The related entities that the database already links to this one. */
  readonly linked: readonly Item[]
  /** For a `belongsTo`: the foreign key that the value goes with. */
  readonly pointer?: string
}

/** What most entities never need. */
export interface Extras {
  slots?: Map<string, Slot>
  /** Why the entity can no longer be written. */
  closed?: 'deleted' | 'past'
  /** The save that is about to insert it, and the transaction that it was called in. */
  insert?: { readonly done: Promise<unknown>; readonly within: object | undefined }
}

/** The row as the database last had it, in the order of the table's fields. A new entity has none. */
export let storedRow: (entity: Tracked) => Row | undefined
export let setStoredRow: (entity: Tracked, row: Row | undefined) => void
export let extrasOf: (entity: Tracked) => Extras

/** Keeps an entity's bookkeeping where no template, comparison or serializer can see it. */
export class Tracked {
  #row: Row | undefined
  #extras: Extras | undefined

  static {
    storedRow = (entity) => entity.#row
    setStoredRow = (entity, row) => {
      entity.#row = row
    }
    extrasOf = (entity) => {
      entity.#extras ??= {}
      return entity.#extras
    }
  }
}

export const isItem = (value: unknown): value is Item => value instanceof Tracked

export const isNew = (entity: Item): boolean => storedRow(entity) === undefined

export const storedValue = (entity: Item, field: Field): unknown => decode(field, storedRow(entity)?.[field.position])

/** The current values of some fields, as bindings. */
export const bindingsOf = (entity: Dictionary, fields: readonly Field[]): unknown[] =>
  fields.map((field) => encode(field, entity[field.property]))

/** The values of some fields in a row from the database, as bindings. */
export const bindingsIn = (row: Row | undefined, fields: readonly Field[]): unknown[] =>
  fields.map((field) => encode(field, decode(field, row?.[field.position])))

export const isComplete = (bindings: readonly unknown[]): boolean =>
  bindings.every((value) => value !== null && value !== undefined)

/** The fields that differ from the stored row. A property that is `undefined` is left alone. */
export function changedFields(entity: Item): Field[] {
  const row = storedRow(entity)
  return entity[TABLE].fields.filter((field) => {
    const value = entity[field.property]
    if (value === undefined || field.readOnly) return false
    const stored = decode(field, row?.[field.position])
    if (value === stored) return false
    const [now, before] = [encode(field, value), encode(field, stored)]
    if (now === undefined) return !(value instanceof Date && stored instanceof Date && Object.is(+value, +stored))
    return Buffer.isBuffer(now) && Buffer.isBuffer(before) ? !now.equals(before) : now !== before
  })
}

/** Takes on a row that is newer than the one which the entity was read from. Its own changes stay changes. */
export function catchUp(entity: Item, row: Row): void {
  const own = changedFields(entity)
  setStoredRow(entity, row)
  for (const field of changedFields(entity)) {
    if (!own.includes(field)) entity[field.property] = storedValue(entity, field)
  }
}

/** How errors name an entity: `Post 7`, or `a new Post`. */
export function describe(entity: Item): string {
  const { modelName, key } = entity[TABLE]
  const values = isNew(entity) ? bindingsOf(entity, key) : bindingsIn(storedRow(entity), key)
  if (key.length > 0 && isComplete(values)) return `${isNew(entity) ? 'the new ' : ''}${modelName} ${identify(values)}`
  return `a ${isNew(entity) ? 'new ' : ''}${modelName}`
}
