import { toSqlTime } from '../../database/datetime.ts'
import type { ColumnSchema, Declared, TableSchema } from '../../models/table/schema.ts'
import { parseDefault, valueDefault } from '../defaults.ts'
import type { Mapped } from '../models.ts'
import { withoutPrefix } from '../read.ts'
import {
  type Column,
  type Default,
  type ForeignKey,
  type Index,
  isSpatial,
  isTime,
  named,
  type Table,
  type Type,
} from '../schema.ts'

/** With the alias of the bundle whose migration it belongs in. */
export type Owned<Item> = Item & { readonly bundle: string }

export interface WantedColumn extends Owned<Column> {
  readonly formerNames: readonly string[]
  /** The model fills it in itself, so a default in the database does no harm. */
  readonly isAutomatic: boolean
  /** What an earlier bundle declared, and so has to make, before this one's bundle changes it. */
  readonly original: WantedColumn | undefined
}

export interface WantedTable extends Owned<Table> {
  readonly columns: readonly WantedColumn[]
  readonly indexes: readonly Owned<Index>[]
  readonly foreignKeys: readonly Owned<ForeignKey>[]
  /** The bundles that may drop what no model declares any more. */
  readonly keepers: readonly string[]
  /** No model says more of it than its columns and foreign keys. */
  readonly isJunction: boolean
}

function defaultOf({ default: value, defaultSql, generated }: ColumnSchema, type: Type): Default | undefined {
  if (defaultSql !== undefined) return parseDefault(defaultSql, type)
  if (generated || value === undefined || value === null || typeof value === 'function') return undefined
  if (isSpatial(type) || type.type === 'binary') return undefined
  if (value === 'now' && (isTime(type) || type.type === 'date')) return 'now'
  return valueDefault(
    type.type === 'json' ? JSON.stringify(value) : value instanceof Date ? toSqlTime(value) : String(value),
    type,
  )
}

function toColumn(column: ColumnSchema): WantedColumn {
  const { name, precision, scale, values, unsigned, sqlType, shape, srid, dimensions } = column
  const length = ['string', 'binary'].includes(column.type) ? column.maxLength : undefined
  const type: Type = { type: column.type, length, precision, scale, values, unsigned, sqlType, shape, srid, dimensions }
  return {
    ...type,
    name,
    bundle: column.bundle ?? '',
    nullable: column.nullable && !column.primary,
    default: defaultOf(column, type),
    generated: column.generated,
    comment: column.comment,
    formerNames: column.formerNames,
    original: column.original && toColumn(column.original),
    isAutomatic: column.auto !== undefined || typeof column.default === 'function' || Buffer.isBuffer(column.default),
  }
}

/** The tables that the models of one connection need. `order` lists the aliases of the bundles. */
export function wantedTables(mapped: readonly Mapped[], prefix: string, order: readonly string[]): WantedTable[] {
  const bare = (name: string) => withoutPrefix(prefix, name)
  const owned = <Item extends Declared>(item: Item) => ({ ...item, bundle: item.bundle ?? '' })
  const toTable = (schema: TableSchema, keepers: readonly string[], isJunction = false): WantedTable => ({
    ...{ name: bare(schema.name), view: schema.view, comment: schema.comment, key: schema.key },
    ...{ bundle: schema.bundle ?? '', keepers, isJunction },
    columns: schema.columns.map(toColumn),
    indexes: schema.indexes.map(owned),
    foreignKeys: schema.foreignKeys.map((foreign) => ({ ...owned(foreign), table: bare(foreign.table) })),
  })
  const byOrder = (a: string, b: string) => order.indexOf(a) - order.indexOf(b)
  const all = mapped
    .flatMap(({ schema, bundles }) => [
      toTable(schema, bundles),
      ...(schema.history ? [toTable(schema.history, bundles)] : []),
      ...schema.junctions.map((junction) => toTable(junction, bundles, true)),
    ])
    .sort((a, b) => Number(a.isJunction) - Number(b.isJunction) || byOrder(a.bundle, b.bundle))

  // Several models may map one table. A junction that has a model of its own is as that model says.
  const tables = new Map<string, WantedTable>()
  for (const table of all) {
    const first = tables.get(table.name)
    if (first && table.isJunction) continue
    tables.set(table.name, first ? merged(first, table) : table)
  }

  // An index or a foreign key has to wait for the last bundle that brings one of its columns.
  const ownersOf = (table: string, columns: readonly string[]) =>
    columns.flatMap((name) => named(tables.get(table)?.columns, name)?.bundle ?? [])
  const last = (...bundles: string[]) => bundles.sort(byOrder).at(-1) as string
  return [...tables.values()]
    .filter(({ view }) => !view)
    .map((table) => ({
      ...table,
      indexes: table.indexes.map((index) => ({
        ...index,
        bundle: last(index.bundle, ...ownersOf(table.name, index.columns)),
      })),
      foreignKeys: table.foreignKeys.map((key) => ({
        ...key,
        bundle: last(key.bundle, ...ownersOf(table.name, key.columns), ...ownersOf(key.table, key.references)),
      })),
    }))
}

const merged = (first: WantedTable, second: WantedTable): WantedTable => ({
  ...first,
  columns: [...first.columns, ...second.columns.filter(({ name }) => !named(first.columns, name))],
  indexes: [...first.indexes, ...second.indexes],
  foreignKeys: [...first.foreignKeys, ...second.foreignKeys],
  keepers: [...first.keepers, ...second.keepers],
})
