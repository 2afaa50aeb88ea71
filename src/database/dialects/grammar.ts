const NUMBER_TYPES = ['smallint', 'int', 'bigint', 'decimal', 'float', 'double'] as const

export type NumberType = (typeof NUMBER_TYPES)[number]

export const isNumberType = (type: ColumnType): boolean => NUMBER_TYPES.includes(type as NumberType)

export type ColumnType =
  | NumberType
  | 'string'
  | 'text'
  | 'boolean'
  | 'uuid'
  | 'date'
  | 'datetime'
  | 'timestamp'
  | 'json'
  | 'enum'
  | 'binary'
  | 'geometry'
  | 'geography'
  | 'native'

export const INTEGER_BITS: Readonly<Partial<Record<ColumnType, number>>> = { smallint: 16, int: 32, bigint: 64 }

/** What a grammar needs to know of a column. */
export interface Typed {
  readonly type: ColumnType
  readonly nullable: boolean
  readonly precision?: number
  readonly scale?: number
  readonly srid?: number
  readonly sqlType?: string
}

export type Aggregate = 'count' | 'sum' | 'avg' | 'min' | 'max'

/** Runs a statement and gives its rows. */
export type Ask = (sql: string, bindings: unknown[]) => Promise<{ rows: unknown[][] }>

/** A generated key. `table` is quoted, and `tableName` and `columnName` are not. */
export interface Counter {
  readonly table: string
  readonly tableName: string
  readonly columnName: string
}

/** The SQL of table models, where databases differ. Names arrive quoted unless a comment says otherwise. */
export interface Grammar {
  /** A `?` that is no placeholder. */
  readonly questionMark: string
  readonly backslashEscapes: boolean
  readonly maxBindings: number
  /** LIKE, in any letter case. */
  readonly like: string
  /** What locks the selected rows: after the table's name, or at the end. */
  readonly lock: { readonly table?: string; readonly end?: string }
  /** The expression that selects a column without loss. */
  read(sql: string, column: Typed): string
  /** The placeholder for a value that is written, and for one that is compared. */
  written(column: Typed): string
  compared(column: Typed): string
  bind(value: unknown, column: Typed): unknown
  /** A column plus a placeholder. It fails where the column cannot hold the sum. */
  plus(sql: string, column: Typed): string
  /** The expression by which a column or a placeholder sorts. */
  sortable(sql: string, column: Typed): string
  /** A test against a list of any length, with its one binding. */
  inList?(sql: string, values: unknown[], column: Typed): [sql: string, binding: unknown]
  aggregate(name: Aggregate, sql: string, column: Typed): string
  /** Null sorts lowest. */
  order(sql: string, direction: 'asc' | 'desc', column: Typed): string
  limit(limit: number | undefined, offset: number, isOrdered: boolean): [sql: string, ...bindings: number[]]
  /** With no columns, one row of defaults. `keyed` says that a generated key is among the columns. */
  insert(parts: { table: string; columns: string[]; rows: string[]; returning: string[]; keyed: boolean }): string
  /** The ids of an insert, where it cannot return them. */
  insertedIds?(ask: Ask, first: unknown, count: number): Promise<bigint[]>
  /** Follows an insert. Absent where the database has no such clause. */
  upsert?(conflict: string[], update: string[]): string
  /** The clause cannot name its constraint, and takes a collision on any. */
  readonly upsertsOnAnyKey?: boolean
  /** Follows an update or a delete, so that the driver learns how many rows it touched. */
  readonly countRows: string
  /** Moves the counter past a key that was given outright. */
  advanceCounter?(ask: Ask, counter: Counter, key: unknown): Promise<unknown>
  restartCounter(ask: Ask, counter: Counter, inTransaction: boolean): Promise<unknown>
  /** The unquoted columns of the unique constraint that an error is about, or `undefined` for any other error. */
  violatedColumns(error: DriverError, ask: Ask, tableName: string): Promise<string[] | undefined>
}

export interface DriverError extends Error {
  code?: string
  number?: number
  detail?: string
}

export const standard = {
  questionMark: '?',
  backslashEscapes: false,
  maxBindings: 30_000,
  like: 'like',
  lock: { end: ' for update' },
  countRows: '',
  read: (sql) => sql,
  written: () => '?',
  compared: () => '?',
  bind: (value) => value,
  plus: (sql, _column) => `${sql} + ?`,
  sortable: (sql) => sql,
  // Times a double, so that no database averages in whole numbers or to four places.
  aggregate: (name, sql, _column) => (name === 'avg' ? `avg(${sql} * 1e0)` : `${name}(${sql})`),
  order: (sql, direction) => `${sql} ${direction}`,
  limit: (limit, offset) => [' limit ? offset ?', limit ?? Number.MAX_SAFE_INTEGER, offset],
  insert({ table, columns, rows, returning }) {
    const values = columns.length > 0 ? `(${columns.join(', ')}) values ${rows.join(', ')}` : 'default values'
    return `insert into ${table} ${values}${returning.length > 0 ? ` returning ${returning.join(', ')}` : ''}`
  },
  upsert(conflict, update) {
    const changes = update.map((column) => `${column} = excluded.${column}`).join(', ')
    return ` on conflict (${conflict.join(', ')}) do ${changes ? `update set ${changes}` : 'nothing'}`
  },
} satisfies Partial<Grammar>

/** Numbers and text as a JSON array. */
export const jsonList = (values: unknown[]): string =>
  `[${values.map((value) => (typeof value === 'bigint' ? value : JSON.stringify(value))).join(',')}]`
