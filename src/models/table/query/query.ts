import { suggest } from '../../../support/errors.ts'
import { type Dictionary, isPlainObject } from '../../../support/objects.ts'
import { decode, type Field } from '../columns/field.ts'
import { QueryError } from '../errors.ts'
import { linkOf } from '../mapping/link.ts'
import type { Loaded, LooseShape, Numeric, Path, Property, Row, Shape, TargetAt, ValueOf, Values } from '../types.ts'
import { deleteMatching, incrementMatching, updateMatching } from '../write/bulk.ts'
import { compileSelect } from './compile.ts'
import { test } from './conditions.ts'
import { Filter, type Test } from './filter.ts'
import { type CursorPage, type Page, readAggregate, readCursorPage, readPage } from './pages.ts'
import { prepare } from './prepare.ts'
import type { Aggregates, Picked, Plain, Selected } from './query-types.ts'
import { fieldsOf, readAll, readRows } from './read.ts'
import { aggregateField, type Eager, SELECTION, selectionOf, wholeNumber } from './selection.ts'
import { readStream } from './stream.ts'

type Refine<S extends Shape> = (related: Query<S>) => unknown

/**
 * A query on one model. Its building methods change it and return it; its reading methods leave it as it is.
 *
 * @example
 * await this.Post.query().where({ status: 'published' }).with('author').orderBy('id', 'desc').limit(10).all()
 */
export class Query<
  in out S extends Shape = LooseShape,
  out Result = Row<S>,
  Alias extends string = never,
> extends Filter<S> {
  clone(): Query<S, Result, Alias> {
    const { eager } = this[SELECTION]
    const copies = eager && new Map([...eager].map(([name, one]) => [name, { ...one, query: one.query.clone() }]))
    return new Query({ ...this[SELECTION], eager: copies })
  }

  /**
   * Loads relations, each with one query. With `required`, rows that have no such related row are left out.
   *
   * @example
   * query.with('author', 'comments.author').with('tags', (tags) => tags.orderBy('name'), { required: true })
   */
  with<const Paths extends string>(...paths: Path<S, Paths>[]): Query<S, Loaded<S, Paths> & Result, Alias>
  with<const Paths extends string>(
    path: Path<S, Paths>,
    ...settings:
      | [refine: Refine<TargetAt<S, Paths>>, options?: { required?: boolean }]
      | [options: { required?: boolean }]
  ): Query<S, Loaded<S, Paths> & Result, Alias>
  with(...args: unknown[]): unknown {
    let last: Eager | undefined
    for (const argument of args) {
      if (last && typeof argument === 'function') argument(last.query)
      else if (last && isPlainObject(argument)) last.required = Boolean(argument.required)
      else
        for (const [index, name] of String(argument).split('.').entries())
          last = include(index && last ? last.query : this, name)
    }
    return this
  }

  /**
   * Reads only some columns. With an aggregate, the result is plain rows.
   *
   * @example
   * query.select('country', { revenue: { sum: 'total' }, invoices: { count: '*' } }).groupBy('country')
   */
  select<const Items extends readonly (Property<S> | Aggregates<S>)[]>(
    ...items: Items
  ): Query<S, Selected<S, Result, Items[number]>, Alias | (keyof Picked<S, Items[number]> & string)> {
    const selection = this[SELECTION]
    const fields = items.flatMap((item: unknown) =>
      isPlainObject(item)
        ? Object.entries(item).map(([alias, definition]) => aggregateField(selection.table, alias, definition))
        : selection.table.field(item),
    )
    if (fields.length > 0) selection.chosen = [...new Set([...(selection.chosen ?? []), ...fields])]
    return this as never
  }

  /** Leaves out repeated rows. The result is plain rows. */
  distinct(): Query<S, Plain<S, Result>, Alias> {
    this[SELECTION].distinct = true
    return this as never
  }

  /** The result is plain rows. */
  groupBy(...properties: [Property<S>, ...Property<S>[]]): Query<S, Plain<S, Result>, Alias> {
    const selection = this[SELECTION]
    selection.groups = [...(selection.groups ?? []), ...properties.map((property) => selection.table.field(property))]
    return this as never
  }

  /** A condition on an aggregate that `select()` has named, or on a grouped column. */
  having(name: Alias | Property<S>, ...args: Test<string | number | bigint | Date | null>): this {
    const [operator, value] = args.length === 1 ? ['=', args[0]] : args
    this[SELECTION].having = [...(this[SELECTION].having ?? []), test(this.#field(name), operator, value)]
    return this
  }

  /** Null sorts lowest. */
  orderBy(name: Alias | Property<S>, direction: 'asc' | 'desc' = 'asc'): this {
    const given = typeof direction === 'string' ? direction.toLowerCase() : typeof direction
    if (given !== 'asc' && given !== 'desc') {
      throw new QueryError(
        'E_DIRECTION_INVALID',
        `"${given}" is not a sort direction.`,
        suggest(given, ['asc', 'desc']),
      )
    }
    if (this[SELECTION].table.relations.has(String(name).split('.')[0] ?? '')) {
      throw new QueryError(
        'E_QUERY_INVALID',
        `A query cannot sort by the relation in "${name}".`,
        'Use raw() with a join.',
      )
    }
    this[SELECTION].orders = [...this[SELECTION].orders, { field: this.#field(name), direction: given }]
    return this
  }

  limit(count: number): this {
    this[SELECTION].limit = wholeNumber(count, 'limit')
    return this
  }

  offset(count: number): this {
    this[SELECTION].offset = wholeNumber(count, 'offset')
    return this
  }

  /** Gives plain objects in place of entities. They hold hidden columns too. */
  plain(): Query<S, Plain<S, Result>, Alias> {
    this[SELECTION].plain = true
    return this as never
  }

  /** Locks the rows that are read until the transaction ends. */
  forUpdate(): this {
    this[SELECTION].lock = true
    return this
  }

  /** Allows `update()`, `increment()` and `delete()` with no condition. */
  everyRow(): this {
    this[SELECTION].everyRow = true
    return this
  }

  all(): Promise<Result[]> {
    return readAll(this) as Promise<Result[]>
  }

  async first(): Promise<Result | null> {
    const [first = null] = await this.clone()
      .limit(Math.min(1, this[SELECTION].limit ?? 1))
      .all()
    return first
  }

  /** The values of one column. */
  async pluck<Name extends Property<S>>(property: Name): Promise<ValueOf<S, Name>[]> {
    const field = this.#field(property)
    const selection = await prepare(this)
    const rows = selection ? await readRows({ ...selection, chosen: [field] }, [field]) : []
    return rows.map(([value]) => decode(field, value)) as never
  }

  async exists(): Promise<boolean> {
    const probe = this.clone().limit(Math.min(1, this[SELECTION].limit ?? 1))
    return (await probe.count()) > 0
  }

  async count(): Promise<number> {
    return Number(await this.#aggregate({ count: '*' }))
  }

  /** In the column's own type, so the sum of decimals is exact. It is zero for no rows. */
  async sum<Name extends Numeric<S>>(property: Name): Promise<NonNullable<ValueOf<S, Name>>> {
    const sum = await this.#aggregate({ sum: property })
    return (sum ?? decode({ ...this.#field(property), conversion: undefined }, 0)) as never
  }

  avg(property: Numeric<S>): Promise<number | null> {
    return this.#aggregate({ avg: property })
  }

  min<Name extends Property<S>>(property: Name): Promise<ValueOf<S, Name> | null> {
    return this.#aggregate({ min: property })
  }

  max<Name extends Property<S>>(property: Name): Promise<ValueOf<S, Name> | null> {
    return this.#aggregate({ max: property })
  }

  /** One numbered page, of 20 rows by default. `page` can come straight from the query string. */
  paginate({ page, perPage = 20 }: { page?: unknown; perPage?: number } = {}): Promise<Page<Result>> {
    return readPage(this, page, perPage) as Promise<Page<Result>>
  }

  /** The rows after a cursor, which is the `next` of an earlier page. Deep pages are as fast as the first. */
  cursorPaginate({ after, perPage = 20 }: { after?: unknown; perPage?: number } = {}): Promise<CursorPage<Result>> {
    return readCursorPage(this, after, perPage) as Promise<CursorPage<Result>>
  }

  /** For `for await`: any number of rows in constant memory. */
  stream(): AsyncGenerator<Result> {
    return readStream(this.clone()) as AsyncGenerator<Result>
  }

  /** Resolves to the number of rows. */
  update(values: Partial<Values<S>>): Promise<number> {
    return updateMatching(this[SELECTION], values)
  }

  /** Adds to a number in the database, so that no concurrent change is lost. */
  increment(property: Numeric<S>, by: number | bigint | string = 1): Promise<number> {
    return incrementMatching(this[SELECTION], property, by)
  }

  delete(): Promise<number> {
    return deleteMatching(this[SELECTION])
  }

  /** The SQL with placeholders, before any hook has had its say. */
  toSQL(): { sql: string; bindings: unknown[] } {
    return compileSelect(this[SELECTION], fieldsOf(this[SELECTION]))
  }

  /** The SQL with its values, for reading. */
  override toString(): string {
    const { sql, bindings } = this.toSQL()
    const { knex } = this[SELECTION].table.connection
    return knex
      .raw(sql, bindings.map((value) => (typeof value === 'bigint' ? knex.raw(String(value)) : value)) as never)
      .toQuery()
  }

  #field(name: string): Field {
    const { chosen, table } = this[SELECTION]
    return chosen?.find(({ property }) => property === name) ?? table.field(name)
  }

  async #aggregate<Value>(definition: Dictionary): Promise<Value> {
    const field = aggregateField(this[SELECTION].table, 'value', definition)
    return readAggregate(await prepare(this), field) as Promise<Value>
  }
}

function include({ [SELECTION]: selection }: Pick<Eager['query'], typeof SELECTION>, name: string): Eager {
  const link = linkOf(selection.table, name)
  const eager = selection.eager?.get(name) ?? { link, query: new Query(selectionOf(link.target)), required: false }
  selection.eager = new Map(selection.eager).set(name, eager)
  return eager
}
