import { decode, encode, type Field, identify } from '../columns/field.ts'
import type { Link } from '../mapping/link.ts'
import { bindingsOf, extrasOf, type Item, isComplete, type Slot } from './state.ts'

/** The foreign key of `holder`, and the key of `target` that it must equal. */
export interface Pointer {
  readonly holder: Item
  readonly fields: readonly Field[]
  readonly target: Item | null
  readonly key: readonly Field[]
}

export const itemsOf = ({ value }: Pick<Slot, 'value'>): Item[] => (Array.isArray(value) ? value : value ? [value] : [])

const pointerOf = (entity: Item, { kind, near }: Link) =>
  kind === 'belongsTo' ? identify(bindingsOf(entity, near)) : undefined

/** A `belongsTo` is forgotten when its foreign key is set to something else. */
const isCurrent = (entity: Item, slot: Slot) => slot.pointer === pointerOf(entity, slot.link)

export function slotOf(entity: Item, name: string): Slot | undefined {
  const slot = extrasOf(entity).slots?.get(name)
  return slot && isCurrent(entity, slot) ? slot : undefined
}

export function slotsOf(entity: Item): Slot[] {
  const { slots } = extrasOf(entity)
  return slots ? [...slots.values()].filter((slot) => isCurrent(entity, slot)) : []
}

/** Gives an entity a relation, as an enumerable property that keeps the accessors of its class. */
export function putSlot(entity: Item, link: Link, value: Slot['value'], linked = [...itemsOf({ value })]): void {
  const extras = extrasOf(entity)
  extras.slots ??= new Map()
  if (!extras.slots.has(link.name)) {
    const accessors = Object.getOwnPropertyDescriptor(Object.getPrototypeOf(entity), link.name)
    Object.defineProperty(entity, link.name, { ...accessors, enumerable: true })
  }
  extras.slots.set(link.name, { link, value, linked, pointer: pointerOf(entity, link) })
}

export function dropSlot(entity: Item, name: string): void {
  extrasOf(entity).slots?.delete(name)
  delete entity[name]
}

/** The related entities that the database does not yet link to the slot's owner. */
export function unlinked(slot: Slot): Item[] {
  const linked = new Set(slot.linked)
  return itemsOf(slot).filter((item) => !linked.has(item))
}

/** The foreign keys that a relation implies. A junction has none in any entity. */
export function pointersOf(entity: Item, slot: Slot): Pointer[] {
  const { kind, near, far } = slot.link
  if (kind === 'manyToMany') return []
  if (kind === 'belongsTo') return itemsOf(slot).map((target) => ({ holder: entity, fields: near, target, key: far }))
  return unlinked(slot).map((holder) => ({ holder, fields: far, target: entity, key: near }))
}

/** Copies a key into a foreign key, or empties the foreign key while there is no key to copy. */
export function aim({ holder, fields, target, key }: Pointer): void {
  const values = target ? bindingsOf(target, key) : [null]
  const slots = slotsOf(holder)
  for (const [index, field] of fields.entries()) {
    const value = isComplete(values) ? decode(field, values[index]) : null
    if (identify([encode(field, value)]) !== identify(bindingsOf(holder, [field]))) holder[field.property] = value
  }
  for (const { link, value } of slots) if (value === target && link.kind === 'belongsTo') putSlot(holder, link, value)
}
