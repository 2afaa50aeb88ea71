import { Entity } from '../../models/table/entity/entity.ts'
import { inflector } from '../../models/table/mapping/naming.ts'
import { camelCase, pascalCase, words } from '../../support/names.ts'
import type { Mapped } from '../models.ts'
import { named, type Table } from '../schema.ts'
import { isIdentifier } from '../source.ts'

/** A table with the names that it gets in code. */
export interface Plan {
  readonly table: Table
  readonly model: string
  /** The property of each column. */
  readonly properties: ReadonlyMap<string, string>
  /** The model that maps the table already. */
  readonly existing: Mapped | undefined
}

/** What an entity has of its own. `then` would make it pass for a promise. */
export const RESERVED = ['then', ...[Entity, Object].flatMap(({ prototype }) => Object.getOwnPropertyNames(prototype))]

function inflect(name: string, form: 'singular' | 'plural'): string {
  const parts = words(name)
  const last = parts.pop() ?? ''
  // Its rules are for English, and it would give "datum" for "data".
  const isFixed = !/^[a-z]{2,}$/.test(last) || /(data|media)$/.test(last)
  return [...parts, isFixed ? last : inflector()[form](last)].join(' ')
}

export const singular = (name: string): string => inflect(name, 'singular')
export const plural = (name: string): string => inflect(name, 'plural')

/** Takes the first of some names that is free, or else the last with a number. Case does not make a name free. */
export function claim(taken: Set<string>, ...names: string[]): string {
  const isFree = (name: string) => isIdentifier(name) && !taken.has(name.toLowerCase())
  let name = names.find(isFree)
  for (let number = 2; !name; number++) name = [`${names.at(-1)}${number}`, `_${number}`].find(isFree)
  taken.add(name.toLowerCase())
  return name
}

export const takenOf = (names: Iterable<string>): Set<string> => new Set([...names].map((name) => name.toLowerCase()))

function propertiesOf({ columns }: Table, existing: Mapped | undefined): Map<string, string> {
  const declared = existing?.schema.columns ?? []
  const taken = takenOf([...RESERVED, ...declared.map(({ property }) => property)])
  const choose = (name: string) => {
    const plain = isIdentifier(camelCase(name)) ? camelCase(name) : camelCase(`column ${name}`)
    return named(declared, name)?.property ?? claim(taken, plain, `${plain}Value`)
  }
  return new Map(columns.map(({ name }) => [name, choose(name)]))
}

/** Names every table, whichever are written, so that a later run chooses the same. `models` are the names in use. */
export function planModels(
  tables: readonly Table[],
  mapping: (table: Table) => Mapped | undefined,
  models: readonly string[],
): Plan[] {
  // The file's own `TableModel` would clash with the import.
  const taken = takenOf(['Table', ...models])
  return tables.map((table) => {
    const existing = mapping(table)
    const own = table.name.split('.').at(-1) ?? ''
    const names = [singular(own), table.name, `${singular(own)} row`].map(pascalCase)
    const model = existing?.model ?? claim(taken, ...names.map((name) => (isIdentifier(name) ? name : `Table${name}`)))
    return { table, model, properties: propertiesOf(table, existing), existing }
  })
}

export const propertiesFor = ({ properties }: Plan, columns: readonly string[]): string[] =>
  columns.map((column) => properties.get(column) ?? column)
