import { mkdirSync } from 'node:fs'
import { dirname } from 'node:path'
import { toSqlTime } from '../datetime.ts'
import type { Builder, Client, ClientClass, Runner, Statement } from '../knex-internals.ts'
import type { Adaptation, DirectReader, Result, Row } from './dialect.ts'
import { type Handle, prepared, setUp, whenFree } from './sqlite-handle.ts'

const SELECT = /^\s*(select|with)\b/i

/**
 * SQLite has one writer, so the pool has one handle, and a transaction holds it. Meanwhile other writes wait their
 * turn and other reads go to a second handle, which sees only what is committed.
 */
export function adaptSqlite(root: Client): Adaptation {
  let writer: Handle | undefined
  let reader: Promise<Handle> | undefined
  const isIdle = () => root.pool?.numUsed() === 0
  const openAnother = async () => setUp((await root.getPoolSettings(root.config.pool).create()) as Handle)

  async function readerFor(builder: Builder): Promise<Handle | undefined> {
    const statement = builder.toSQL()
    if (Array.isArray(statement) || !SELECT.test(statement.sql)) return undefined
    try {
      reader ??= openAnother()
      const handle = await reader
      return handle.prepare(statement.sql).readonly ? handle : undefined
    } catch {
      // A temporary or an attached table is known only to the writer.
      return undefined
    }
  }

  class SqliteClient extends (root.constructor as ClientClass) {
    override async acquireConnection(): Promise<Handle> {
      const { filename } = this.connectionSettings
      if (!writer && typeof filename === 'string') mkdirSync(dirname(filename), { recursive: true })
      writer = await setUp((await super.acquireConnection()) as Handle)
      return writer
    }

    override runner(builder: Builder): Runner {
      const runner = super.runner(builder)
      if (this.transacting || builder._connection || isIdle() || !root.pool || !writer || writer.memory) return runner
      const { run } = runner
      runner.run = async () => {
        runner.connection = await readerFor(builder)
        return run.call(runner)
      }
      return runner
    }

    override prepBindings(bindings?: readonly unknown[]): readonly unknown[] | undefined {
      return bindings?.map((value) => (value instanceof Date ? toSqlTime(value) : value))
    }

    override async _query(handle: Handle, statement: Statement): Promise<Statement> {
      // A deferred transaction that reads and then writes fails at once if another process wrote in between.
      if (statement.sql === 'BEGIN;') statement.sql = 'BEGIN IMMEDIATE;'
      const run = async () =>
        statement.options?.arrays
          ? Object.assign(statement, { response: readArrays(handle, statement) })
          : super._query(handle, statement)
      try {
        return await (handle.inTransaction || /^\s*(select|pragma)\b/i.test(statement.sql)
          ? run()
          : whenFree(handle, run))
      } catch (error) {
        // A deferred constraint fails the commit and leaves the transaction open.
        if (statement.sql === 'COMMIT;' && handle.inTransaction) handle.exec('rollback')
        throw error
      }
    }

    override async destroy(callback?: unknown): Promise<void> {
      await reader?.then((handle) => handle.close()).catch(() => {})
      await super.destroy(callback)
    }
  }

  const readDirectly: DirectReader = (sql, bindings) =>
    writer && isIdle() ? prepared(writer, sql).all(bindings) : undefined

  // An open cursor keeps its handle from writing, so a stream gets a handle of its own.
  async function* stream(sql: string, bindings: readonly unknown[]): AsyncGenerator<Row> {
    const handle = await openAnother()
    try {
      yield* prepared(handle, sql).iterate(bindings)
    } finally {
      handle.close()
    }
  }

  return { Client: SqliteClient, readDirectly, stream }
}

function readArrays(handle: Handle, { sql, bindings = [] }: Statement): Result {
  const statement = prepared(handle, sql)
  if (!statement.reader) return { names: [], rows: [], count: statement.run(bindings).changes }
  const narrow = (value: unknown) =>
    typeof value === 'bigint' && Number.isSafeInteger(Number(value)) ? Number(value) : value
  try {
    const rows = statement.safeIntegers(true).all(bindings)
    return { rows: rows.map((row) => row.map(narrow)), names: statement.columns().map(({ name }) => name) }
  } finally {
    statement.safeIntegers(false)
  }
}
