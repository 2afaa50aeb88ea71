import { copyOf, type Field } from '../columns/field.ts'
import { dropSlot, itemsOf, putSlot, slotsOf, unlinked } from './slots.ts'
import { changedFields, extrasOf, type Item, isNew, type Slot, storedValue } from './state.ts'

/** A copy of what an entity has that the database has not. */
export interface Unsaved {
  readonly values: ReadonlyMap<Field, unknown>
  readonly slots: readonly Slot[]
}

const isUnsaved = (slot: Slot) => unlinked(slot).length > 0 || itemsOf(slot).some(isNew)

export const hasUnsaved = (entity: Item): boolean => changedFields(entity).length > 0 || slotsOf(entity).some(isUnsaved)

export function unsavedOf(entity: Item): Unsaved {
  return {
    values: new Map(changedFields(entity).map((field) => [field, copyOf(field, entity[field.property])])),
    slots: slotsOf(entity)
      .filter(isUnsaved)
      .map((slot) => ({ ...slot, value: Array.isArray(slot.value) ? [...slot.value] : slot.value })),
  }
}

/** Undoes what has not been saved: all of it, or what has been added since `earlier`. */
export function revert(entity: Item, earlier?: Unsaved): void {
  for (const field of changedFields(entity)) entity[field.property] = storedValue(entity, field)
  for (const [field, value] of earlier?.values ?? []) entity[field.property] = value
  dropUnsavedSlots(entity)
  for (const { link, value, linked } of earlier?.slots ?? []) putSlot(entity, link, value, [...linked])
}

export function dropUnsavedSlots(entity: Item): void {
  const kept = slotsOf(entity).filter((slot) => !isUnsaved(slot))
  for (const name of extrasOf(entity).slots?.keys() ?? []) {
    if (!kept.some(({ link }) => link.name === name)) dropSlot(entity, name)
  }
}
