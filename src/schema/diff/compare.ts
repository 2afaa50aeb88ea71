import { parseDefault, valueDefault } from '../defaults.ts'
import type { SchemaDialect } from '../dialects/dialect.ts'
import {
  type Column,
  type ForeignKey,
  type Index,
  isInteger,
  isTime,
  sameMembers,
  sameNames,
  type Type,
} from '../schema.ts'

const DIGITS: Partial<Record<string, number>> = { smallint: 5, int: 10, bigint: 19 }
const FACETS = ['type', 'length', 'precision', 'scale', 'shape', 'srid', 'dimensions'] as const

/** Whether two columns are of one type, as far as this database can tell. A column with no `sqlType` takes any variant. */
export function sameType(had: Column, wanted: Column, dialect: SchemaDialect): boolean {
  const exact = wanted.sqlType === undefined ? undefined : dialect.parseType(wanted.sqlType)
  const blank = { length: undefined, precision: undefined, scale: undefined, values: undefined, sqlType: undefined }
  const a = dialect.stored(had)
  const b = dialect.stored(
    exact ? { ...wanted, ...blank, ...exact, unsigned: exact.unsigned ?? wanted.unsigned } : wanted,
  )
  if (Boolean(a.unsigned) !== Boolean(b.unsigned) || (exact && a.sqlType !== b.sqlType)) return false
  if (exact?.sqlType !== undefined) return true
  return FACETS.every((facet) => a[facet] === b[facet]) && sameMembers(a.values ?? [], b.values ?? [])
}

/** A native column may be of a type that we know, whose defaults have a spelling of their own. */
function inTermsOf(had: Column, column: Column): Column {
  const { default: initial } = column
  if (typeof initial !== 'object') return column
  return { ...column, default: 'sql' in initial ? parseDefault(initial.sql, had) : valueDefault(initial.value, had) }
}

/** Databases reword an expression, so any two count as the same. */
export function sameDefault(had: Column, wanted: Column, dialect: SchemaDialect): boolean {
  const [a, b] = [had, wanted].map((column) => {
    const initial = dialect.stored(
      column.type === 'native' && had.type !== 'native' ? inTermsOf(had, column) : column,
    ).default
    return typeof initial === 'object' ? ('sql' in initial ? 'sql' : `=${initial.value}`) : initial
  })
  return a === b
}

export const sameIndex = (a: Index, b: Index): boolean => a.unique === b.unique && sameNames(a.columns, b.columns)

export function sameForeignKey(a: ForeignKey, b: ForeignKey, { defaultActions }: SchemaDialect): boolean {
  const [first, second] = [a, b].map(({ table, columns, references, onDelete, onUpdate }) => {
    const pairs = columns.map((column, index) => [column, references[index]]).sort()
    return JSON.stringify([
      table,
      pairs,
      [onDelete, onUpdate].map((action) => (action && defaultActions.includes(action) ? null : action)),
    ])
  })
  return first === second
}

/** Whether every value of one type is also a value of another. */
export function isWidening(from: Type, to: Type): boolean {
  const whole = (type: Type) => DIGITS[type.type] ?? (type.precision ?? 0) - (type.scale ?? 0)
  const longest =
    from.type === 'uuid' ? 36 : from.values ? Math.max(...from.values.map((value) => [...value].length)) : from.length
  if (to.sqlType !== undefined && to.type !== 'string') return false
  if (isInteger(to))
    return isInteger(from) && whole(from) <= whole(to) && !(from.type === to.type && from.unsigned && !to.unsigned)
  if (isTime(to)) {
    const fits = from.type === to.type || to.type === 'datetime'
    return fits && (from.type === 'date' || (isTime(from) && (from.precision ?? 3) <= (to.precision ?? 3)))
  }
  switch (to.type) {
    case 'decimal':
      return (
        (isInteger(from) || from.type === 'decimal') && whole(from) <= whole(to) && (from.scale ?? 0) <= (to.scale ?? 0)
      )
    case 'double':
      return ['smallint', 'int', 'float'].includes(from.type)
    case 'string':
      return from.type !== 'binary' && (longest ?? Infinity) <= (to.length ?? 0)
    case 'text':
      return ['string', 'text', 'enum', 'uuid', 'json', 'decimal'].includes(from.type) || isInteger(from)
    case 'enum':
      return from.values?.every((value) => to.values?.includes(value)) ?? false
    case 'binary':
      return from.type === 'binary' && (from.length ?? Infinity) <= (to.length ?? Infinity)
    default:
      return false
  }
}

export function describeType({ type, sqlType, length, precision, scale, values, unsigned, shape, srid }: Type): string {
  const sizes = values ?? [length, precision, scale, shape, srid].filter((size) => size !== undefined)
  return (sqlType ?? `${type}${sizes.length > 0 ? `(${sizes.join(', ')})` : ''}`) + (unsigned ? ' unsigned' : '')
}
