import type { Knex } from 'knex'
import type { Events } from '../events/events.ts'
import { suggest, VarveError } from '../support/errors.ts'
import { type MaybePromise, own } from '../support/objects.ts'
import type { ConnectionConfig, ConnectionOptions, DatabaseConfig } from './config.ts'
import { Connection } from './connection.ts'
import { Context, type Unit } from './context.ts'
import type { DialectName } from './dialects/dialect.ts'
import { Observers, type WriteListener } from './observers.ts'
import type { Surroundings } from './open-knex.ts'
import { findTransaction, type Transaction } from './transaction.ts'

declare module '../container/services.ts' {
  interface Services {
    readonly database: Database
  }
}

export interface TransactionOptions extends Pick<Knex.TransactionConfig, 'isolationLevel' | 'readOnly'> {
  /** The name of the connection, if it is not the default one. */
  connection?: string
}

/** The keys of methods for the framework alone: a whole `Connection`, and its options. */
export const OPEN: unique symbol = Symbol('open')
export const OPTIONS: unique symbol = Symbol('options')

/**
 * The app's database connections.
 *
 * @example
 * await app.database.connection('archive').table('invoices').count()
 */
export class Database {
  readonly #configs: NonNullable<DatabaseConfig['connections']>
  readonly #app: Surroundings
  readonly #context = new Context()
  readonly #observers: Observers
  readonly #connections = new Map<string, Connection>()
  #default: string

  constructor(config: DatabaseConfig, app: Surroundings & { readonly events: Events }) {
    this.#configs = config.connections ?? {}
    this.#default = config.default ?? 'main'
    this.#app = app
    this.#observers = new Observers(app.events, () => app.log)
  }

  /** The name of the default connection. Setting it moves every model that names no connection. */
  get default(): string {
    return this.#default
  }

  set default(name: string) {
    this[OPTIONS](name)
    this.#default = name
  }

  /** The names of the configured connections. */
  names(): string[] {
    return Object.keys(this.#configs).filter((name) => this.#configs[name])
  }

  /** The knex instance of a connection. It connects on its first query. */
  connection(name?: string): Knex {
    return this[OPEN](name).knex
  }

  dialect(name?: string): DialectName {
    return this[OPEN](name).dialect.name
  }

  /** What table models put before their table names on a connection. */
  prefix(name: string = this.#default): string {
    return this[OPTIONS](name).prefix ?? ''
  }

  /**
   * Commits when `fn` resolves and rolls back when it throws. Every query on the connection made inside joins it,
   * and a transaction inside another is a savepoint.
   *
   * @example
   * await app.database.transaction(async () => {
   *   await this.Order.create(order)
   *   await this.db().table('stock').where({ id }).decrement('count')
   * })
   */
  async transaction<Value>(
    fn: (trx: Knex.Transaction) => Value | PromiseLike<Value>,
    { connection, ...config }: TransactionOptions = {},
  ): Promise<Value> {
    const unit = this.#context.current?.unit
    let undo = () => {}
    const work = async (trx: Knex.Transaction) => {
      const mark = unit?.work?.mark()
      // The unit of work around it would otherwise write, at its end, what this transaction failed to.
      undo = () => unit?.work?.revertTo(mark)
      return fn(trx)
    }
    try {
      return await this.connection(connection).transaction(work, config)
    } catch (error) {
      undo()
      throw error
    }
  }

  /**
   * A transaction in which each row is one entity, and which ends by writing every entity that was built, changed or
   * deleted in it. A unit inside another is part of it.
   *
   * @example
   * await app.database.unitOfWork(async () => {
   *   const post = await this.Post.find(1)
   *   post.comments = [this.Comment.build({ body: 'First' })]
   * })
   */
  async unitOfWork<Value>(fn: () => MaybePromise<Value>, options?: TransactionOptions): Promise<Value> {
    if (this.#context.current?.unit?.open) return this.transaction(fn, options)
    const unit: Unit = { open: true }
    const work = async () => {
      try {
        const value = await fn()
        await unit.work?.flush()
        return value
      } finally {
        unit.open = false
        unit.work = undefined
      }
    }
    return this.transaction(() => this.#context.run({ unit }, work), options)
  }

  /** Whether the calling code is inside a transaction, on any connection. */
  get inTransaction(): boolean {
    return this.#transaction !== undefined
  }

  /**
   * Runs `callback` once the caller's transaction has committed, never if it rolls back, and now if there is none.
   *
   * @example
   * await app.database.afterCommit(() => mailer.send(receipt))
   */
  async afterCommit(callback: () => unknown): Promise<void> {
    if (this.#context.current?.transaction?.isRolledBack) return
    if (this.#transaction) this.#transaction.afterCommit.push(callback)
    else await callback()
  }

  /**
   * Runs `fn` and tells whether it sent a write to any connection.
   *
   * @example
   * const { value, wrote } = await app.database.watch(() => model.latest())
   */
  async watch<Value>(fn: () => Value | PromiseLike<Value>): Promise<{ value: Value; wrote: boolean }> {
    const watch = { wrote: false, outer: this.#context.current?.watch }
    const value = await this.#context.hold(this.#context.run({ watch }, async () => fn()))
    return { value, wrote: watch.wrote }
  }

  /**
   * Runs bookkeeping on a connection, such as a cache's own table, outside the caller's transaction and unseen by any
   * `watch`. SQLite has one writer at a time, so there it stays in the transaction, which it would otherwise wait for.
   */
  async aside<Value>(connection: string | undefined, fn: () => Value | PromiseLike<Value>): Promise<Value> {
    const { current } = this.#context
    if (!current) return fn()
    const transaction = this.dialect(connection) === 'sqlite' ? current.transaction : undefined
    return this.#context.run({ watch: undefined, unit: undefined, transaction }, async () => fn())
  }

  /**
   * Calls `listener` after each committed write to one of `tables`, and awaits it before the write or the commit
   * resolves. Names match in any letter case, with or without the connection's prefix. The listener gets those of
   * `tables` that were written; for `'*'`, every written table in lower case. Returns the way to unsubscribe.
   *
   * @example
   * app.database.onWrite(['posts'], () => app.cache.delete('feed'))
   */
  onWrite(tables: readonly string[] | '*', listener: WriteListener): () => void {
    return this.#observers.onWrite(tables, listener)
  }

  /** Closes every connection that was opened. */
  async close(): Promise<void> {
    await Promise.all([...this.#connections.values()].map((connection) => connection.close()))
    this.#context.close()
  }

  [OPEN](name: string = this.#default): Connection {
    let connection = this.#connections.get(name)
    if (!connection) {
      connection = new Connection(name, this[OPTIONS](name), this.#app, this.#context, this.#observers)
      this.#connections.set(name, connection)
    }
    return connection
  }

  get #transaction(): Transaction | undefined {
    return findTransaction(this.#context.current?.transaction, ({ isOpen }) => isOpen)
  }

  [OPTIONS](name: string): ConnectionOptions {
    const config = own(this.#configs, name) as ConnectionConfig | undefined
    if (config && typeof config === 'string') return { url: config }
    if (typeof config === 'function') return { instance: config }
    if (config && typeof config === 'object') return config
    const isEmpty = Object.hasOwn(this.#configs, name)
    throw new VarveError('E_CONNECTION_NOT_FOUND', `There is no database connection named "${name}".`, {
      hint: isEmpty
        ? 'Its entry in config/database.ts is empty: is an environment variable missing?'
        : `${suggest(name, this.names()) ?? ''} Connections are listed in config/database.ts.`.trim(),
    })
  }
}
