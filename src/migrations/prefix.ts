import type { Knex } from 'knex'
import { type Dictionary, isPlainObject } from '../support/objects.ts'

type Method = (...args: unknown[]) => unknown
type Rewrite = (args: unknown[]) => unknown[]

const JOINS = 'join innerJoin leftJoin leftOuterJoin rightJoin rightOuterJoin outerJoin fullOuterJoin crossJoin'
const ON_TABLE = `dropTable dropTableIfExists hasTable hasColumn createView createViewOrReplace dropView dropViewIfExists
  alterView view createMaterializedView refreshMaterializedView dropMaterializedView dropMaterializedViewIfExists`

/** The prefix goes after the schema, if the name has one. */
export const withPrefix = (prefix: string, name: string): string => name.replace(/[^.]*$/, (table) => prefix + table)

/** Has some methods of a builder see other arguments. */
function rewrite<Builder extends object>(builder: Builder, names: string, change: Rewrite): Builder {
  const methods = builder as Record<string, Method | undefined>
  for (const name of names.split(/\s+/)) {
    const method = methods[name]
    if (method) methods[name] = (...args) => method.apply(builder, change(args))
  }
  return builder
}

const at =
  (index: number, change: (value: never) => unknown): Rewrite =>
  (args) =>
    args.map((value, position) => (position === index ? change(value as never) : value))

/** Makes a migration's `db` put the prefix before the names of tables, and of indexes, which share one namespace. */
export function applyPrefix(db: Knex, prefix: string): Knex {
  if (!prefix) return db
  const named = (name: unknown) => (name && typeof name === 'string' ? withPrefix(prefix, name) : name)
  const first = at(0, named)
  const second = at(1, (name: unknown) =>
    isPlainObject(name) ? { ...name, indexName: named(name.indexName) } : named(name),
  )
  // A column's own `unique()` and `references()` add to the same list, so it is rewritten when it is complete.
  const tableOf = (define: Method) =>
    function (this: unknown, table: { _statements: { method?: string; args: unknown[] }[] }) {
      define.call(this, table)
      for (const statement of table._statements) {
        const { method = '', args } = statement
        if (/^(index|unique|primary|drop(Index|Unique|Foreign)\w*)$/.test(method)) statement.args = second(args)
        else if (method === 'dropPrimary') statement.args = first(args)
        else if (method === 'foreign') {
          const key = args[0] as Dictionary
          statement.args = [{ ...key, inTable: named(key.inTable), keyName: named(key.keyName) }]
        }
      }
    }
  const schemaOf = (schema: Knex.SchemaBuilder) => {
    rewrite(schema, `${ON_TABLE} createTable createTableIfNotExists alterTable table`, first)
    rewrite(schema, 'renameTable renameView createTableLike', (args) => args.map(named))
    return rewrite(schema, 'createTable createTableIfNotExists alterTable table', at(1, tableOf))
  }

  // The plain name stays as an alias, so that `posts.id` still means something. An insert can have no alias.
  const aliased = (name: unknown): unknown => {
    if (isPlainObject(name))
      return Object.fromEntries(Object.entries(name).map(([alias, table]) => [alias, named(table)]))
    if (typeof name !== 'string') return name
    const [table = '', alias = table.split('.').at(-1)] = name.split(/ as /i)
    return `${named(table)} as ${alias}`
  }
  const queryOf = (query: Knex.QueryBuilder) => {
    const state = query as unknown as { _method: string; _single: { table?: unknown } }
    const { toSQL } = query
    rewrite(query, `table from into ${JOINS}`, at(0, aliased))
    return Object.assign(query, {
      toSQL(...args: []) {
        const { table } = state._single
        if (typeof table === 'string' && !/^(select|first|pluck)$/.test(state._method))
          state._single.table = table.split(' as ')[0]
        return toSQL.apply(query, args)
      },
    })
  }

  const { context } = db as unknown as { context: object }
  Object.assign(context, { queryBuilder: () => queryOf(db.client.queryBuilder()) })
  rewrite(
    context,
    'transaction',
    at(0, (work: unknown) => (typeof work === 'function' ? (trx: Knex) => work(applyPrefix(trx, prefix)) : work)),
  )
  return Object.defineProperty(db, 'schema', { get: () => schemaOf(db.client.schemaBuilder()) })
}
