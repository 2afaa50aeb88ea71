import type { Row } from '../../../database/dialects/dialect.ts'
import { VarveError } from '../../../support/errors.ts'
import { type Dictionary, isPlainObject } from '../../../support/objects.ts'
import { decode, type Field, initialValue } from '../columns/field.ts'
import { invalidTable } from '../mapping/definition.ts'
import { type Link, linkOf } from '../mapping/link.ts'
import { perTable, type Table } from '../mapping/table.ts'
import { Entity } from './entity.ts'
import { aim, dropSlot, pointersOf, putSlot, slotOf } from './slots.ts'
import { extrasOf, type Item, isItem, type Slot, setStoredRow, TABLE } from './state.ts'

type EntityClass = new () => Item

/** The user's class, or `Entity`, extended for one table. */
const classOf = perTable((table): EntityClass => {
  const Base = userClassOf(table)
  const Class = Object.defineProperty(class extends Base {}, 'name', { value: table.modelName })
  Object.defineProperty(Class.prototype, TABLE, { value: table })
  for (const name of table.relations.keys()) {
    Object.defineProperty(Class.prototype, name, {
      configurable: true,
      get(this: Item) {
        return slotOf(this, name)?.value
      },
      set(this: Item, value: unknown) {
        if (value === undefined) dropSlot(this, name)
        else relate(this, linkOf(table, name), value)
      },
    })
  }
  return Class as never
})

function userClassOf(table: Table): typeof Entity {
  let Class = Entity
  for (const { entity: given, declaredBy } of table.parts.flatMap(({ layers }) => layers)) {
    if (given === undefined) continue
    const isMixin = typeof given === 'function' && !/^class\b/.test(String(given))
    const Next = isMixin ? given(Class) : given
    if (!(Next?.prototype instanceof Class)) {
      const hint = 'Write `entity: (Base) => class extends Base {}`.'
      throw invalidTable(table.model, `has an entity class that does not extend ${Class.name}`, hint, declaredBy)
    }
    Class = Next
  }
  const clash = table.fields.find(({ property }) => property in Class.prototype && !(property in Entity.prototype))
  if (!clash) return Class
  const problem = `has "${clash.property}" both as a column and as a member of its entity class`
  throw invalidTable(table.model, problem, 'Rename one, or convert the value with column.custom().')
}

/** Turns a whole row into an entity. The code is generated, so that every assignment has a fixed name. */
export const hydratorOf = perTable((table): ((row: Row) => Item) => {
  const assignments = table.fields.map(({ property, codec, conversion }, index) => {
    const isReady = codec.primitive && !conversion ? `typeof value === '${codec.primitive}'` : 'value === null'
    return `value = row[${index}]; entity[${JSON.stringify(property)}] = ${isReady} ? value : decode(fields[${index}], value)`
  })
  const code = `return (row) => {
    const entity = new Class()
    let value
    setStoredRow(entity, row)
    ${assignments.join('\n')}
    return entity
  }`
  return new Function('Class', 'fields', 'decode', 'setStoredRow', code)(
    classOf(table),
    table.fields,
    decode,
    setStoredRow,
  )
})

/** Turns the values of some fields into an entity that has no other properties. */
export function hydratePart(table: Table, fields: readonly Field[], values: Row): Item {
  const entity = new (classOf(table))()
  const row: Row = []
  for (const [index, field] of fields.entries()) {
    row[field.position] = values[index]
    entity[field.property] = decode(field, values[index])
  }
  setStoredRow(entity, row)
  return entity
}

/** Replaces everything that an entity knows with a row. */
export function reset(entity: Item, row: Row): void {
  setStoredRow(entity, row)
  for (const field of entity[TABLE].fields) entity[field.property] = decode(field, row[field.position])
  for (const name of extrasOf(entity).slots?.keys() ?? []) dropSlot(entity, name)
}

/** A new entity with its defaults. Plain objects in its relations become new entities too. */
export function build(table: Table, data: Dictionary = {}): Item {
  const entity = new (classOf(table))()
  checkData(table, data)
  for (const field of table.fields) {
    const given = Object.hasOwn(data, field.property) ? data[field.property] : undefined
    entity[field.property] = given === undefined ? initialValue(field) : given
  }
  for (const [name, value] of Object.entries(data)) {
    if (table.find(name) || value === undefined) continue
    if (!table.relations.has(name) && !hasSetter(entity, name)) table.field(name)
    entity[name] = value
  }
  return entity
}

export function checkData(table: Table, data: unknown): void {
  if (typeof data === 'object' && data !== null && !Array.isArray(data)) return
  throw new VarveError('E_DATA_INVALID', `The values of a ${table.modelName} must be an object.`)
}

function hasSetter(entity: object, name: string): boolean {
  for (let link = entity; link !== Object.prototype; link = Object.getPrototypeOf(link)) {
    if (Object.getOwnPropertyDescriptor(link, name)?.set) return true
  }
  return false
}

/** Whether something is an entity of a table, or of one that inherits from it. */
export const isEntityOf = (table: Table, value: unknown): value is Item =>
  isItem(value) && value[TABLE].parts.some(({ modelName }) => modelName === table.modelName)

function relate(entity: Item, link: Link, given: unknown): void {
  const { target, isList } = link
  const wrong = () => {
    const expected = isList ? `an array of ${target.modelName} entities` : `a ${target.modelName} entity or null`
    return new VarveError('E_DATA_INVALID', `"${link.name}" of ${entity[TABLE].modelName} must be ${expected}.`)
  }
  const adopt = (value: unknown): Item => {
    if (isPlainObject(value)) return build(target, value)
    if (isEntityOf(target, value)) return value
    throw wrong()
  }
  if (isList && !Array.isArray(given)) throw wrong()
  const value = isList ? (given as unknown[]).map(adopt) : given === null ? null : adopt(given)

  if (link.kind === 'belongsTo') {
    aim({ holder: entity, fields: link.near, target: value as Item | null, key: link.far })
    putSlot(entity, link, value)
  } else {
    putSlot(entity, link, value, [...(slotOf(entity, link.name)?.linked ?? [])])
    pointersOf(entity, slotOf(entity, link.name) as Slot).forEach(aim)
  }
}
