import type { Readable } from 'node:stream'
import type { Knex } from 'knex'
import type { ConnectionOptions } from './config.ts'
import type { Context } from './context.ts'
import type { Adaptation, Dialect, Result, Row } from './dialects/dialect.ts'
import { instrument } from './instrument.ts'
import type { ClientClass } from './knex-internals.ts'
import type { Observers } from './observers.ts'
import { openKnex, type Surroundings } from './open-knex.ts'
import { findTransaction, type Transaction } from './transaction.ts'

/** One named connection: its knex instance, and the short way to its rows that table models take. */
export class Connection {
  readonly name: string
  readonly prefix: string
  readonly knex: Knex
  readonly dialect: Dialect
  readonly context: Context
  readonly observers: Observers
  readonly #adaptation: Adaptation
  /** The streams that each hold a connection of the pool. */
  readonly #streams = new Set<Readable>()

  constructor(name: string, options: ConnectionOptions, app: Surroundings, context: Context, observers: Observers) {
    this.name = name
    this.prefix = options.prefix ?? ''
    this.context = context
    this.observers = observers
    ;[this.knex, this.dialect] = openKnex(name, options, app)
    const { client } = this.knex
    this.#adaptation = this.dialect.adapt?.(client) ?? {}
    const { Client = client.constructor as ClientClass } = this.#adaptation
    Object.setPrototypeOf(client, instrument(Client, this).prototype)
  }

  /** The open transaction that the calling code is in. */
  get transaction(): Transaction | undefined {
    const innermost = this.context.current?.transaction
    return innermost && findTransaction(innermost, ({ connection, isOpen }) => isOpen && connection === this.name)
  }

  /** Whether the calling code has outlived a transaction that failed. */
  get wasRolledBack(): boolean {
    const innermost = this.context.current?.transaction
    return findTransaction(innermost, ({ connection }) => connection === this.name)?.isRolledBack ?? false
  }

  /** The rows of a select as arrays, with values as the database sent them. Not a promise if no waiting was needed. */
  select(sql: string, bindings: readonly unknown[]): Row[] | Promise<Row[]> {
    const rows = this.observers.wantQueries ? undefined : this.#adaptation.readDirectly?.(sql, bindings)
    return rows ?? this.execute(sql, bindings).then((result) => result.rows)
  }

  /** Like `select`, for any statement, and with the names of the columns. */
  async execute(sql: string, bindings: readonly unknown[]): Promise<Result> {
    let result: Result = { names: [], rows: [] }
    // Taken in `output`, before a knex config's `postProcessResponse` can rewrite it.
    await this.#raw(sql, bindings, (response, fields) => {
      result = this.dialect.result(response, fields)
      return []
    })
    return result
  }

  /** Whether `stream` can have a connection to itself, so that queries in its loop do not wait for it. */
  get canStream(): boolean {
    const { stream } = this.#adaptation
    const { connectionSettings, config } = this.knex.client
    if (this.transaction || stream === false || connectionSettings?.filename === ':memory:') return false
    // Streams that held the whole pool would each wait for the queries in their own loops.
    return stream !== undefined || this.#streams.size < Math.floor((config.pool?.max ?? 10) / 2)
  }

  /** Like `select`, one row at a time. */
  stream(sql: string, bindings: readonly unknown[]): AsyncIterable<Row> {
    if (!this.#adaptation.stream) {
      const stream = this.#raw(sql, bindings).stream(this.dialect.readOptions)
      this.#streams.add(stream)
      return stream.once('close', () => this.#streams.delete(stream))
    }
    if (this.observers.wantQueries) this.observers.query({ sql, bindings, connection: this.name, duration: 0 })
    return this.#adaptation.stream(sql, bindings)
  }

  /** The pool would wait for ever for a stream that nobody reads to its end. */
  close(): Promise<void> {
    for (const stream of this.#streams) stream.destroy()
    return this.knex.destroy()
  }

  #raw(sql: string, bindings: readonly unknown[], output?: (response: unknown, fields: unknown) => unknown): Knex.Raw {
    // The SQL is final, so knex need not scan it for placeholders.
    const toSQL = () => ({ method: 'raw', sql, bindings, options: this.dialect.readOptions, output })
    return Object.assign(this.knex.raw(''), { toSQL })
  }
}
