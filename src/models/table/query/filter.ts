import { isPlainObject } from '../../../support/objects.ts'
import { QueryError } from '../errors.ts'
import { linkOf } from '../mapping/link.ts'
import type { Table } from '../mapping/table.ts'
import type {
  ColumnPath,
  Comparable,
  Conditions,
  Path,
  Property,
  RelationName,
  Shape,
  TargetAt,
  ValueAt,
} from '../types.ts'
import { conditionsOf, exists, subquery } from './compile.ts'
import {
  allOf,
  COMPARISONS,
  type Comparison,
  type Condition,
  checkOperator,
  not,
  type TextOperator,
  test,
} from './conditions.ts'
import { compileRaw, type Parameters } from './raw.ts'
import { branchesOf, SELECTION, type Selection, selectionOf } from './selection.ts'

type Subquery = { readonly [SELECTION]: Selection }

/** The operators that go with a value's type. */
export type Test<Value> =
  | [value: Value | readonly Value[]]
  | [operator: Comparison, value: Value | Subquery]
  | [operator: 'in' | 'not in', values: readonly Value[] | Subquery]
  | [operator: 'between' | 'not between', range: readonly [Value, Value]]
  | [operator: TextOperator, text: string]

interface Where<S extends Shape, Self> {
  (conditions: Conditions<S> | ((group: Filter<S>) => unknown)): Self
  <const Given extends Property<S> | `${RelationName<S>}.${string}`>(
    column: Given extends ColumnPath<S, Given> ? Given : ColumnPath<S, Given>,
    ...test: Test<Comparable<ValueAt<S, Given>>>
  ): Self
}

export interface Filter<S extends Shape> {
  /**
   * Narrows the query. An array is IN, null is IS NULL, a function is a group, and a path reaches into a relation.
   *
   * @example
   * query.where({ status: ['draft', 'review'], deletedAt: null }).where('views', '>', 10).where('author.name', 'Ann')
   */
  where: Where<S, this>
  /** Starts an alternative to the conditions so far. As in SQL, AND binds more tightly. */
  orWhere: Where<S, this>
  whereNot: Where<S, this>
}

/** The conditions of a query. Each method changes the query and returns it. */
export class Filter<S extends Shape> {
  readonly [SELECTION]: Selection

  constructor(selection: Selection) {
    this[SELECTION] = selection
  }

  /**
   * Keeps the rows that have a related row, or one that passes `refine`.
   *
   * @example
   * query.whereHas('comments', (comments) => comments.where({ approved: true }))
   */
  whereHas<const Name extends string>(
    relation: Path<S, Name>,
    refine?: (related: Filter<TargetAt<S, Name>>) => unknown,
  ): this {
    return add(this, has(this[SELECTION].table, relation, refine as never))
  }

  whereHasNo<const Name extends string>(
    relation: Path<S, Name>,
    refine?: (related: Filter<TargetAt<S, Name>>) => unknown,
  ): this {
    return add(this, not(has(this[SELECTION].table, relation, refine as never)))
  }

  /**
   * @example
   * query.whereRaw('lower(title) = :title', { title })
   */
  whereRaw(sql: string, parameters: Parameters = {}): this {
    const raw = compileRaw(sql, parameters, this[SELECTION].table.connection.dialect.grammar)
    return add(this, (_, bindings) => {
      for (const value of raw.bindings) bindings.push(value)
      return `(${raw.sql})`
    })
  }

  static {
    const method = (isOr: boolean, wrap = (condition: Condition) => condition) => ({
      writable: true,
      value(this: Subquery, ...args: unknown[]) {
        const condition = toCondition(this[SELECTION].table, args)
        return condition ? add(this, wrap(condition), isOr) : this
      },
    })
    Object.defineProperties(Filter.prototype, {
      where: method(false),
      orWhere: method(true),
      whereNot: method(false, not),
    })
  }
}

function add<Query extends Subquery>(query: Query, condition: Condition, isOr = false): Query {
  const selection = query[SELECTION]
  const { branches } = selection
  selection.branches = isOr
    ? [...branches, [condition]]
    : [...branches.slice(0, -1), [...(branches.at(-1) ?? []), condition]]
  return query
}

function collect(table: Table, refine?: (filter: Filter<Shape>) => unknown): Selection {
  const filter = new Filter(selectionOf(table))
  refine?.(filter)
  return filter[SELECTION]
}

function has(table: Table, path: string, refine?: (filter: Filter<Shape>) => unknown): Condition {
  const [name = '', ...rest] = String(path).split('.')
  const link = linkOf(table, name)
  return exists(
    link,
    rest.length > 0 ? [has(link.target, rest.join('.'), refine)] : conditionsOf(collect(link.target, refine)),
  )
}

/** `undefined` for an empty object or group, which asks nothing. */
function toCondition(table: Table, args: unknown[]): Condition | undefined {
  const [first] = args
  if (args.length === 1 && typeof first === 'function') return branchesOf(collect(table, first as never))[0]
  if (args.length === 1 && isPlainObject(first)) {
    const tests = Object.entries(first).map(([property, value]) => single(table, property, '=', value))
    return tests.length > 0 ? allOf(tests) : undefined
  }
  if (args.length === 2) return single(table, first, '=', args[1])
  if (args.length === 3) return single(table, first, args[1], args[2])
  const hint = 'Give an object, a function, (column, value) or (column, operator, value).'
  throw new QueryError('E_CONDITION_INVALID', `A condition on ${table.modelName} is ${typeof first}.`, hint)
}

function single(table: Table, property: unknown, operator: unknown, value: unknown): Condition {
  if (typeof property === 'string' && property.includes('.') && !table.find(property)) {
    const [name = '', ...rest] = property.split('.')
    const link = linkOf(table, name)
    return exists(link, [single(link.target, rest.join('.'), operator, value)])
  }
  const field = table.field(property)
  if (!(value instanceof Filter)) return test(field, operator, value)
  const checked = checkOperator(operator, [...COMPARISONS, 'in', 'not in'])
  return subquery(table, field, checked === '=' ? 'in' : checked, value[SELECTION])
}
