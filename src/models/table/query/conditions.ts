import { suggest } from '../../../support/errors.ts'
import { isPlainObject } from '../../../support/objects.ts'
import { encode, type Field, isJson } from '../columns/field.ts'
import { QueryError } from '../errors.ts'
import type { TableSql } from './sql.ts'

/** Writes a test as SQL, and adds its values to the bindings. */
export type Condition = (sql: TableSql, bindings: unknown[]) => string

export type Comparison = '=' | '!=' | '<>' | '<' | '<=' | '>' | '>='
export type TextOperator = 'like' | 'not like' | 'contains' | 'startsWith' | 'endsWith'

export const COMPARISONS = ['=', '!=', '<>', '<', '<=', '>', '>=']
const PATTERNS = new Map(Object.entries({ contains: '%$&%', startsWith: '$&%', endsWith: '%$&' }))
const OPERATORS = [...COMPARISONS, 'in', 'not in', 'between', 'not between', 'like', 'not like', ...PATTERNS.keys()]
// A longer list is one binding, where the database can take it so.
const MAX_PLACEHOLDERS = 20

const joined =
  (word: string, ifEmpty: string) =>
  (conditions: readonly Condition[]): Condition =>
    conditions.length === 1
      ? (conditions[0] as Condition)
      : (sql, bindings) => `(${conditions.map((condition) => condition(sql, bindings)).join(word) || ifEmpty})`

export const allOf = joined(' and ', '1 = 1')
export const anyOf = joined(' or ', '1 = 0')
export const not =
  (condition: Condition): Condition =>
  (sql, bindings) =>
    `not (${condition(sql, bindings)})`

/** A column against a value that is already a binding. */
export function compare(field: Field, operator: string, value: unknown): Condition {
  if (value === null) return (sql) => `${sql.column(field)} is ${operator === '=' ? '' : 'not '}null`
  return (sql, bindings) => {
    const { grammar } = sql
    bindings.push(grammar.bind(value, field))
    const [left, right] = [sql.column(field), grammar.compared(field)]
    if (operator === '=' || operator === '<>') return `${left} ${operator} ${right}`
    return `${grammar.sortable(left, field)} ${operator} ${grammar.sortable(right, field)}`
  }
}

export function isIn(field: Field, values: readonly unknown[]): Condition {
  if (values.includes(null))
    return anyOf([
      compare(field, '=', null),
      isIn(
        field,
        values.filter((value) => value !== null),
      ),
    ])
  if (values.length < 2) return anyOf(values.map((value) => compare(field, '=', value)))
  return (sql, bindings) => {
    const { grammar } = sql
    const bound = values.map((value) => grammar.bind(value, field))
    if (grammar.inList && bound.length > MAX_PLACEHOLDERS && !Buffer.isBuffer(bound[0])) {
      const [test, list] = grammar.inList(sql.column(field), bound, field)
      bindings.push(list)
      return test
    }
    for (const value of bound) bindings.push(value)
    return `${sql.column(field)} in (${bound.map(() => grammar.compared(field)).join(', ')})`
  }
}

/** The rows with one of some keys. With several composite keys it also lets through mixtures of them. */
export function hasKeyAmong(fields: readonly Field[], keys: readonly (readonly unknown[])[]): Condition {
  return allOf(fields.map((field, index) => isIn(field, [...new Set(keys.map((key) => key[index]))])))
}

export function checkOperator(given: unknown, known: readonly string[] = OPERATORS): string {
  const text = typeof given === 'string' ? given : typeof given
  const operator = known.find((name) => name.toLowerCase() === text.toLowerCase())
  if (operator) return operator === '!=' ? '<>' : operator
  throw new QueryError('E_OPERATOR_INVALID', `"${text}" is not an operator here.`, suggest(text, known))
}

const invalid = ({ property }: Field, problem: string, hint?: string) =>
  new QueryError('E_CONDITION_INVALID', `The condition on "${property}" ${problem}.`, hint)

/** A caller's value as a binding, or `undefined` if no row can hold it: `'abc'` for a number. */
export function toBinding(field: Field, value: unknown): unknown {
  if (value === undefined) throw invalid(field, 'has the value undefined', 'Give null to look for an empty column.')
  if (value === null) return null
  if (isJson(field)) throw invalid(field, 'compares JSON, which databases do differently', 'Use whereRaw().')
  const isObject = typeof value === 'object' || typeof value === 'function'
  const binding = isPlainObject(value) ? undefined : encode(field, value)
  if (binding === undefined && isObject)
    throw invalid(field, `has ${value instanceof Date ? 'a Date' : 'an object'} where it needs ${field.codec.expected}`)
  return binding
}

/** A test from a caller, whose operator and value are checked here. */
export function test(field: Field, givenOperator: unknown, value: unknown): Condition {
  const operator = checkOperator(givenOperator)
  if (operator.startsWith('not ')) return not(test(field, operator.slice(4), value))
  if (operator === 'in' || operator === '=' || operator === '<>') {
    if (operator === 'in' && !Array.isArray(value)) throw invalid(field, 'needs an array or a query')
    const given: unknown[] = Array.isArray(value) ? Array.from(value) : [value]
    const among = isIn(
      field,
      given.map((one) => toBinding(field, one)).filter((one) => one !== undefined),
    )
    return operator === '<>' ? not(among) : among
  }
  if (operator === 'between') {
    if (!Array.isArray(value) || value.length !== 2) throw invalid(field, 'needs an array of two values')
    return allOf([test(field, '>=', value[0]), test(field, '<=', value[1])])
  }
  if (!COMPARISONS.includes(operator)) return like(field, operator, value)
  const binding = toBinding(field, value)
  if (binding === undefined || binding === null) throw invalid(field, `needs ${field.codec.expected}`)
  return compare(field, operator, binding)
}

function like(field: Field, operator: string, value: unknown): Condition {
  if (field.type !== 'string' && field.type !== 'text') throw invalid(field, `uses "${operator}" on a ${field.type}`)
  if (typeof value !== 'string') throw invalid(field, 'needs text')
  if (value.includes('\0')) return anyOf([])
  const around = PATTERNS.get(operator)
  // Databases disagree about a backslash at the end of a pattern.
  const pattern = around
    ? value.replace(/[\\%_[]/g, '\\$&').replace(/^[\s\S]*$/, around)
    : value.replace(/\\[\s\S]?/g, (pair) => pair.padEnd(2, '\\'))
  return (sql, bindings) => {
    bindings.push(pattern, '\\')
    return `${sql.column(field)} ${sql.grammar.like} ? escape ?`
  }
}
