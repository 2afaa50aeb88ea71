import type { Knex } from 'knex'
import type { Row } from '../../database/dialects/dialect.ts'
import type { Client, Runner } from '../../database/knex-internals.ts'
import type { Dictionary } from '../../support/objects.ts'

/** Runs one statement on the migration's own connection. */
export type Ask = (sql: string, bindings?: readonly unknown[]) => Promise<Row[]>

/** Runs `work` when the statements that knex has compiled so far have run. */
export type Later = (work: (ask: Ask, handle: unknown) => Promise<unknown>) => void

// The members of knex's schema compilers that we build on. It does not declare them.

export interface ColumnCompiler {
  readonly type: string
  readonly isIncrements: boolean
  readonly modified: Dictionary<unknown[] | undefined>
  readonly columnBuilder: { readonly _method: string; readonly alterType?: boolean; readonly alterNullable?: boolean }
  readonly args: unknown[]
  getColumnName(): string
  getColumnType(): string
  compileColumn(): string
  defaultTo(value: unknown): string | undefined
}

export interface TableCompiler {
  readonly method: string
  readonly tableNameRaw: string
  readonly single: { comment?: string }
  readonly formatter: { wrap(name: string): string; columnize(names: string | string[]): string }
  tableName(): string
  pushQuery(query: string | { sql: string; output(this: Runner): unknown }): void
  _indexCommand(kind: string, table: string, columns: string | string[]): string
}

export interface SchemaClient extends Client {
  columnCompiler(...args: unknown[]): ColumnCompiler
  tableCompiler(...args: unknown[]): TableCompiler
  positionBindings(sql: string): string
  customWrapIdentifier(name: string, wrap: (name: string) => string): string
  _escapeBinding(value: unknown): string
  releaseConnection(handle: unknown): Promise<void>
  destroyRawConnection(handle: unknown): Promise<void>
}

export interface Tools {
  readonly later: Later
  /** A value as SQL. */
  literal(value: unknown): string
  /** A name as the database has it, after the connection's `wrapIdentifier`. */
  real(name: string): string
}

/** What differs between databases when a migration runs. */
export interface MigrationDialect {
  /** Whether a rollback undoes changes to the schema. */
  readonly undoesSchema: boolean
  /** What a dry run answers in the driver's place. Without it, the changes are made and then rolled back. */
  readonly emptyResponse?: object
  /** Waits for a lock that ends with the process at the latest. Gives the way to release it. */
  lock(client: SchemaClient, name: string): Promise<() => unknown>
  transaction(knex: Knex, work: (trx: Knex.Transaction) => Promise<void>): Promise<void>
  /** Methods that take the place of knex's own. */
  mendColumn(column: ColumnCompiler, tools: Tools): object
  mendTable(table: TableCompiler, tools: Tools): object
  mendClient?(Base: new () => SchemaClient): new () => SchemaClient
}

/** Whether a default is `db.fn.now()`, with or without a precision. */
export const isNow = (value: unknown): boolean =>
  typeof value === 'object' && /^current_timestamp(\(\d\))?$/i.test(String((value as { sql?: string } | null)?.sql))

/** Calls knex's own version of a method that has been mended. */
export const original = <Result>(compiler: object, method: string, ...args: unknown[]): Result =>
  Object.getPrototypeOf(compiler)[method].apply(compiler, args)

/** Takes a lock that the server ties to a session. The session is outside the pool, which may have only one. */
export async function sessionLock(client: SchemaClient, take: (handle: unknown) => Promise<unknown>) {
  const handle = await client.getPoolSettings(client.config.pool).create()
  const release = () => client.destroyRawConnection(handle)
  try {
    await take(handle)
    return release
  } catch (error) {
    await release()
    throw error
  }
}
