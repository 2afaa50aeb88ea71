import type { ColumnType } from '../database/dialects/grammar.ts'
import type { SpatialOptions } from '../models/table/columns/options.ts'
import type { ReferentialAction } from '../models/table/mapping/relation.ts'

// What a database holds, or what the models need, in terms that are the same for every database.
// Names are without the connection's prefix.

export interface Type extends SpatialOptions {
  readonly type: ColumnType
  readonly length?: number | undefined
  /** The digits of a decimal, or those after the seconds of a time. */
  readonly precision?: number | undefined
  readonly scale?: number | undefined
  readonly values?: readonly string[] | undefined
  readonly unsigned?: boolean | undefined
  /** Only where it is not the one that a migration would choose. */
  readonly sqlType?: string | undefined
}

/** A value is in the one spelling that `valueDefault` gives it. */
export type Default = 'now' | { readonly value: string } | { readonly sql: string }

export interface Column extends Type {
  readonly name: string
  readonly nullable: boolean
  readonly default?: Default | undefined
  /** The database counts it up. */
  readonly generated?: boolean | undefined
  /** The database works it out from other columns. */
  readonly computed?: boolean | undefined
  readonly comment?: string | undefined
  /** What MySQL would forget when the column is altered. */
  readonly collation?: string | undefined
  readonly onUpdate?: string | undefined
}

/** An index on whole columns. Partial, expression and full-text indexes are not described, and so never touched. */
export interface Index {
  readonly name?: string | undefined
  readonly columns: readonly string[]
  readonly unique: boolean
}

export interface ForeignKey {
  readonly name?: string | undefined
  readonly columns: readonly string[]
  readonly table: string
  readonly references: readonly string[]
  /** Left out where it is the database's default. */
  readonly onDelete?: ReferentialAction | undefined
  readonly onUpdate?: ReferentialAction | undefined
}

export interface Table {
  readonly name: string
  readonly view?: boolean
  readonly comment?: string | undefined
  readonly columns: readonly Column[]
  readonly key: readonly string[]
  readonly keyName?: string | undefined
  readonly indexes: readonly Index[]
  readonly foreignKeys: readonly ForeignKey[]
}

export const named = <Item extends { readonly name: string }>(items: readonly Item[] | undefined, name: string) =>
  items?.find((item) => item.name === name)

export const sameNames = (a: readonly string[], b: readonly string[]): boolean =>
  a.length === b.length && a.every((name, index) => name === b[index])

export const sameMembers = (a: readonly string[], b: readonly string[]): boolean =>
  sameNames(a.toSorted(), b.toSorted())

/** The columns that a column points at, one for each foreign key that it is part of. */
export const targetsOf = (table: Table | undefined, column: string): (readonly [table: string, column: string])[] =>
  (table?.foreignKeys ?? [])
    .filter(({ columns }) => columns.includes(column))
    .map((key) => [key.table, key.references[key.columns.indexOf(column)] ?? ''])

export const isTime = ({ type }: Type): boolean => type === 'datetime' || type === 'timestamp'
export const isInteger = ({ type }: Type): boolean => type === 'smallint' || type === 'int' || type === 'bigint'
export const isSpatial = ({ type }: Type): boolean => type === 'geometry' || type === 'geography'

/** The same tables under other names, wherever those appear. `column` gets the table's old name. */
export function renamed(
  tables: readonly Table[],
  table: (name: string) => string,
  column: (table: string, name: string) => string = (_, name) => name,
): Table[] {
  const all = (owner: string, names: readonly string[]) => names.map((name) => column(owner, name))
  return tables.map(({ name, columns, key, indexes, foreignKeys, ...rest }) => ({
    ...rest,
    name: table(name),
    columns: columns.map((each) => ({ ...each, name: column(name, each.name) })),
    key: all(name, key),
    indexes: indexes.map((index) => ({ ...index, columns: all(name, index.columns) })),
    foreignKeys: foreignKeys.map((foreign) => ({
      ...foreign,
      columns: all(name, foreign.columns),
      table: table(foreign.table),
      references: all(foreign.table, foreign.references),
    })),
  }))
}
