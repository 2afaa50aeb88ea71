import type { Row } from '../../../database/dialects/dialect.ts'
import type { Model } from '../../model.ts'
import { identify } from '../columns/field.ts'
import { bindingsIn, type Item, isNew, storedRow, TABLE } from '../entity/state.ts'
import { hasUnsaved, revert, type Unsaved, unsavedOf } from '../entity/unsaved.ts'
import type { Table } from '../mapping/table.ts'
import type { Repository } from '../repository.ts'

export const FLUSH: unique symbol = Symbol('flush')

/** The entities that were known at some moment, with what each had unsaved. */
type Mark = ReadonlyMap<Item, Unsaved | undefined>

/** What a unit of work knows: one entity for each row, and what is to be written at its end. */
export class IdentityMap {
  readonly entities = new Set<Item>()
  readonly removed = new Set<Item>()
  readonly #byKey = new Map<string, Item>()
  readonly flush: () => Promise<void>

  /** The writers depend on this class, so it reaches them through a model. */
  constructor(model: Model) {
    this.flush = () => (model as Repository)[FLUSH](this)
  }

  get(table: Table, key: readonly unknown[]): Item | undefined {
    const name = nameOf(table, key)
    const entity = this.#byKey.get(name)
    // Since then it may have been deleted, given another key, or had its insert rolled back.
    return entity && this.entities.has(entity) && storedName(entity) === name ? entity : undefined
  }

  add(entity: Item): void {
    this.entities.add(entity)
    const row = storedRow(entity)
    const table = entity[TABLE]
    if (row && table.key.length > 0 && !this.get(table, bindingsIn(row, table.key)))
      this.#byKey.set(storedName(entity), entity)
  }

  mark(): Mark {
    return new Map([...this.entities].map((entity) => [entity, hasUnsaved(entity) ? unsavedOf(entity) : undefined]))
  }

  revertTo(mark: Mark = new Map()): void {
    for (const entity of this.entities) {
      const isLater = !mark.has(entity)
      if (isLater && isNew(entity)) continue
      if (mark.get(entity) || hasUnsaved(entity)) revert(entity, mark.get(entity))
      // It may have been read from a row that has been rolled back since.
      if (isLater) this.#byKey.delete(storedName(entity))
    }
  }

  /** The entity that is known for a row, or else a new one. */
  resolve(table: Table, row: Row, hydrate: (row: Row) => Item): Item {
    const entity = this.get(table, bindingsIn(row, table.key)) ?? hydrate(row)
    this.add(entity)
    return entity
  }
}

const nameOf = (table: Table, key: readonly unknown[]) =>
  `${table.connectionName}\0${table.modelName}\0${identify(key)}`

const storedName = (entity: Item) => nameOf(entity[TABLE], bindingsIn(storedRow(entity), entity[TABLE].key))

/** The identity map of the caller's unit of work, if it is in one. */
export function identitiesFor(table: Table): IdentityMap | undefined {
  const unit = table.connection.context.current?.unit
  if (!unit?.open) return undefined
  unit.work ??= new IdentityMap(table.model)
  return unit.work as IdentityMap
}
