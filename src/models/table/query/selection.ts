import { isNumberType } from '../../../database/dialects/grammar.ts'
import { suggest } from '../../../support/errors.ts'
import { own } from '../../../support/objects.ts'
import { createField, type Field, isJson } from '../columns/field.ts'
import { QueryError } from '../errors.ts'
import type { Link } from '../mapping/link.ts'
import type { Table } from '../mapping/table.ts'
import { allOf, anyOf, type Condition } from './conditions.ts'

export const SELECTION: unique symbol = Symbol('selection')

/** A query, as the code that runs it sees it. */
export interface Selector {
  readonly [SELECTION]: Selection
  clone(): Selector
}

export interface Order {
  readonly field: Field
  readonly direction: 'asc' | 'desc'
}

export interface Eager {
  readonly link: Link
  readonly query: Selector
  required: boolean
}

/** What a query asks for. Lists are replaced and never changed, so a shallow copy is a copy. */
export interface Selection {
  readonly table: Table
  /** The caller's conditions: any one of the groups must hold in full. */
  branches: readonly (readonly Condition[])[]
  /** Conditions that hold whatever `orWhere` adds. */
  filters: readonly Condition[]
  orders: readonly Order[]
  eager?: ReadonlyMap<string, Eager>
  chosen?: readonly Field[]
  groups?: readonly Field[]
  having?: readonly Condition[]
  limit?: number
  offset?: number
  distinct?: boolean
  plain?: boolean
  lock?: boolean
  everyRow?: boolean
  /** Joins the junction of a `manyToMany`, for the rows that pass `where` there, and selects its near key last. */
  through?: { readonly link: Link; readonly where: Condition }
}

export const selectionOf = (table: Table, ...filters: Condition[]): Selection => ({
  table,
  branches: [],
  filters,
  orders: [],
})

/** The caller's conditions as one, if there are any. */
export const branchesOf = ({ branches }: Selection): Condition[] =>
  branches.length > 0 ? [anyOf(branches.map(allOf))] : []

/** Whether the result is made of groups or distinct values, and not of the table's rows. */
export const isSummary = ({ distinct, groups, chosen }: Selection): boolean =>
  Boolean(distinct || groups || chosen?.some(({ aggregate }) => aggregate))

export const isSliced = ({ limit, offset }: Selection): boolean => limit !== undefined || Boolean(offset)

/** The order, and then whatever it takes to leave no ties. */
export function totalOrder(selection: Selection): Order[] {
  const { table, orders, groups, chosen = table.fields } = selection
  const unique = isSummary(selection) ? (groups ?? chosen.filter(({ aggregate }) => !aggregate)) : table.key
  const rest = unique.filter((field) => !orders.some((order) => order.field === field))
  return [...orders, ...rest.map((field) => ({ field, direction: 'asc' as const }))]
}

/** A count, an offset or a page size, also as text. */
export function wholeNumber(given: unknown, what: string, least = 0): number {
  const value = typeof given === 'string' && /^\d+$/.test(given) ? Number(given) : given
  if (Number.isSafeInteger(value) && (value as number) >= least) return value as number
  throw new QueryError('E_QUERY_INVALID', `The ${what} must be a whole number, ${least} or more.`)
}

const AGGREGATES = ['count', 'sum', 'avg', 'min', 'max'] as const

/** The field for `{ sum: 'total' }` and its like. */
export function aggregateField(table: Table, property: string, definition: unknown): Field {
  const name = AGGREGATES.find((known) => own(definition, known) !== undefined)
  if (!name || property === '__proto__') {
    const given = Object.keys(definition ?? {}).join()
    throw new QueryError('E_QUERY_INVALID', `"${property}" is not an aggregate.`, suggest(given, AGGREGATES))
  }
  const source = own(definition, name)
  const of = name === 'count' && source === '*' ? undefined : table.field(source)
  const common = { property, name: property, position: -1, part: 0, declaredBy: table, aggregate: { name, of } }
  if (!of || name === 'count') return createField({ ...common, type: 'int' })
  if (isJson(of) || of.type === 'binary') throw new QueryError('E_QUERY_INVALID', `"${of.property}" has no ${name}.`)
  if (name === 'min' || name === 'max') return createField({ ...of, ...common, nullable: true })
  if (!isNumberType(of.type)) throw new QueryError('E_QUERY_INVALID', `"${of.property}" is no number to ${name}.`)
  const type = name === 'avg' ? 'double' : of.type
  return createField({ ...common, type, nullable: true, precision: 38, scale: of.scale })
}
