import type { Row } from '../../database/dialects/dialect.ts'
import type { ReferentialAction } from '../../models/table/mapping/relation.ts'
import { type Column, isTime, type Table, type Type } from '../schema.ts'

export type Select = (sql: string, bindings?: readonly unknown[]) => Promise<Row[]>

/** Values that a column's type would misread, as a condition on `:column:`, and the column that reads them right. */
export interface Misfit {
  readonly test: string
  readonly instead: Partial<Column>
}

/** A Date has no microseconds, so it would not find its row again. */
export function preciseKey(column: Column, isKey: boolean, sqlType: string, test: string): Misfit | undefined {
  if (!isKey || !isTime(column) || (column.precision ?? 0) <= 3) return undefined
  const initial = column.default === 'now' ? { sql: `current_timestamp(${column.precision})` } : column.default
  return { test, instead: { type: 'native', sqlType: `${sqlType}(${column.precision})`, default: initial } }
}

/** What differs between databases in how they describe a schema. */
export interface SchemaDialect {
  read(select: Select): Promise<Table[]>
  parseType(sql: string): Type
  /** A column without what this database does not keep of it, so that two can be compared. */
  stored(column: Column): Column
  misfit(column: Column, isKey: boolean): Misfit | undefined
  /** The actions of a foreign key that mean the same as none. */
  readonly defaultActions: readonly ReferentialAction[]
  readonly ignoresCase: { readonly tables: boolean; readonly columns: boolean }
  /** Whether an integer key is counted up even if nobody asked for that. */
  readonly countsEveryKey: boolean
}

/** `NUMERIC (10, 2) unsigned` has the name `numeric unsigned` and the sizes 10 and 2. */
export function splitType(sql: string): { name: string; sizes: number[]; text: string } {
  const text = sql
    .trim()
    .replace(/\s+/g, ' ')
    .replace(/ ?([(,]) ?/g, '$1')
  const sizes = /\(([\d,]+)\)/.exec(text)?.[1]?.split(',').map(Number) ?? []
  const lower = /["']/.test(text) ? text : text.toLowerCase()
  return { name: lower.replace(/\(.*\)/s, ''), sizes, text: lower }
}

/** Rows by their first value, which they lose. */
export function grouped(rows: readonly Row[]): Map<string, Row[]> {
  const groups = new Map<string, Row[]>()
  for (const [first, ...rest] of rows) {
    const group = groups.get(String(first)) ?? []
    group.push(rest)
    groups.set(String(first), group)
  }
  return groups
}

export const textOrNothing = (value: unknown): string | undefined => (value ? String(value) : undefined)

export function actionOf(text: unknown, { defaultActions }: SchemaDialect): ReferentialAction | undefined {
  const action = textOrNothing(text)?.toLowerCase() as ReferentialAction | undefined
  return action && !defaultActions.includes(action) ? action : undefined
}
