import type { Row } from '../../../database/dialects/dialect.ts'
import { type Dictionary, isPlainObject, type MaybePromise } from '../../../support/objects.ts'
import { codecFor } from '../columns/codecs.ts'
import type { Field } from '../columns/field.ts'
import { hydratePart, hydratorOf } from '../entity/factory.ts'
import { type Item, isComplete, isItem } from '../entity/state.ts'
import { QueryError } from '../errors.ts'
import { perTable, type Table } from '../mapping/table.ts'
import { compileSelect } from './compile.ts'
import { allOf, type Condition, compare, toBinding } from './conditions.ts'
import { identitiesFor } from './identity.ts'
import { compileRaw, type Parameters } from './raw.ts'
import { selectionOf } from './selection.ts'

export function keyFields({ key, modelName }: Table): readonly Field[] {
  if (key.length > 0) return key
  const hint = 'Use findOne(), updateAll() and deleteAll(), or declare its `key`.'
  throw new QueryError('E_NO_KEY', `The model "${modelName}" has no primary key.`, hint)
}

/** A caller's key as bindings, or `undefined` if no row can have it. */
export function toKey(table: Table, given: unknown): unknown[] | undefined {
  const key = keyFields(table)
  let values = [given]
  if (key.length > 1) {
    const isObject = isPlainObject(given) || isItem(given)
    values = isObject ? key.map(({ property }) => given[property]) : [given].flat()
    if (values.length !== key.length) {
      const names = key.map(({ property }) => property).join(', ')
      throw new QueryError('E_CONDITION_INVALID', `The key of "${table.modelName}" is { ${names} }.`)
    }
  }
  const bindings = key.map((field, index) => toBinding(field, values[index]))
  return isComplete(bindings) ? bindings : undefined
}

export const hasKey = (fields: readonly Field[], key: readonly unknown[]): Condition =>
  allOf(fields.map((field, index) => compare(field, '=', key[index])))

const lookupOf = perTable((table) => compileSelect(selectionOf(table, hasKey(table.key, table.key)), table.fields).sql)

/** The row with a key, if there is one, through SQL that is compiled once. */
export function readByKey(table: Table, key: readonly unknown[]): MaybePromise<Row[]> {
  const { connection } = table
  const bindings = table.key.map((field, index) => connection.dialect.grammar.bind(key[index], field))
  return connection.select(lookupOf(table), bindings)
}

function execute({ connection }: Table, text: string, parameters: Parameters) {
  const { sql, bindings } = compileRaw(text, parameters, connection.dialect.grammar)
  return connection.execute(sql, bindings)
}

/** A value of a column that no model describes, as the type that the database reports for it. */
function typed(value: unknown, type: Field['type'] | undefined): unknown {
  const read = value === null || !type ? value : codecFor(type, {}).decode(value as never)
  return typeof read === 'bigint' && Number.isSafeInteger(Number(read)) ? Number(read) : read
}

export async function readRawRows(table: Table, text: string, parameters: Parameters): Promise<Dictionary[]> {
  const { names, rows, types } = await execute(table, text, parameters)
  return rows.map((row) => Object.fromEntries(names.map((name, index) => [name, typed(row[index], types?.[index])])))
}

/** Columns that the model does not declare become further properties, under their own names. */
export async function readRawEntities(table: Table, text: string, parameters: Parameters): Promise<Item[]> {
  const { names, rows, types } = await execute(table, text, parameters)
  const indexOf = ({ name }: Field) => names.findIndex((given) => given.toLowerCase() === name.toLowerCase())
  const fields = table.fields.filter((field) => indexOf(field) >= 0)
  const indexes = fields.map(indexOf)
  const isWhole = fields.length === table.fields.length
  const hydrate = isWhole ? hydratorOf(table) : (values: Row) => hydratePart(table, fields, values)
  const identities = isWhole ? identitiesFor(table) : undefined
  return rows.map((row) => {
    const values = indexes.map((index) => row[index])
    const entity = identities?.resolve(table, values, hydrate) ?? hydrate(values)
    for (const [index, name] of names.entries()) {
      const isFree = !table.find(name) && !(name in Object.getPrototypeOf(entity))
      if (isFree && !indexes.includes(index)) entity[name] = typed(row[index], types?.[index])
    }
    return entity
  })
}
