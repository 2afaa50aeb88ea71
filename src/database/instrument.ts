import type { Knex } from 'knex'
import { VarveError } from '../support/errors.ts'
import type { Connection } from './connection.ts'
import type { Builder, Client, ClientClass, Container, KnexTransaction, Runner, Statement } from './knex-internals.ts'
import { Transaction } from './transaction.ts'
import { writtenTables } from './written-tables.ts'

type Host = Pick<Connection, 'name' | 'prefix' | 'context' | 'observers' | 'transaction' | 'wasRolledBack'>

/**
 * A subclass of a knex client whose queries join the caller's transaction and are reported. knex makes the client
 * of each transaction from the same class, so this reaches every way to run a query.
 */
export function instrument(Base: ClientClass, host: Host): ClientClass {
  const transactions = new WeakMap<Client, Transaction>()

  return class extends Base {
    override runner(builder: Builder): Runner {
      const joined = this.transacting || builder._connection ? undefined : host.transaction
      if (joined) return joined.client.runner(builder)
      return reportWrites(super.runner(builder), transactions.get(this), host)
    }

    override transaction(container: Container, config?: object, outer?: KnexTransaction | null): KnexTransaction {
      const joined = this.transacting ? undefined : host.transaction
      if (joined) return joined.client.transaction(container, config, joined.control)

      const transaction = new Transaction(host.name, transactions.get(this), host.context.current?.transaction)
      transaction.isReadOnly = transaction.parent?.isReadOnly || (config as Knex.TransactionConfig)?.readOnly === true
      const enter = (trx: Knex.Transaction) => {
        // knex calls the container even when BEGIN has failed.
        if (trx.isCompleted()) return undefined
        transaction.knex = trx
        transactions.set(transaction.client, transaction)
        followOutcome(transaction)
        // A returned builder runs when it is awaited, which has to happen inside the transaction.
        return host.context.run({ transaction }, () => adopt(container(trx)))
      }
      const control = super.transaction(enter, config, outer)
      transaction.control = control
      const { savepoint } = control
      control.savepoint = (handle) => {
        transaction.beginSavepoint()
        return savepoint.call(control, handle)
      }
      control._promise = host.context.hold(conclude(control._promise, transaction, host))
      return control
    }

    override query(handle: unknown, statement: Statement | string): Promise<unknown> {
      return reportQuery(statement, () => super.query(handle, statement), host)
    }

    override stream(handle: unknown, statement: Statement, stream: unknown, options: unknown): Promise<unknown> {
      return reportQuery(statement, () => super.stream(handle, statement, stream, options), host)
    }
  }
}

function adopt(result: unknown): unknown {
  return typeof (result as PromiseLike<unknown> | undefined)?.then === 'function' ? Promise.resolve(result) : result
}

function followOutcome(transaction: Transaction): void {
  const { knex: trx } = transaction
  for (const [method, state] of [
    ['commit', 'committed'],
    ['rollback', 'rolledBack'],
  ] as const) {
    const end = trx[method]
    trx[method] = (async (value: unknown) => {
      if (state === 'committed' && transaction.hasLostWrites) throw lostWritesError()
      transaction.end(state)
      const response = await end(value)
      await transaction.control._promise.catch(() => {})
      return response
    }) as typeof end
  }
}

// Runs once the connection is back in the pool, so listeners and callbacks can query.
async function conclude(outcome: Promise<unknown>, transaction: Transaction, host: Host): Promise<unknown> {
  try {
    return await outcome
  } catch (error) {
    transaction.state = 'rolledBack'
    throw error
  } finally {
    if (transaction.state === 'committed' && transaction.parent) transaction.handTo(transaction.parent)
    // Emptied, because a socket or a timer that was made inside keeps the transaction alive.
    const [undos, callbacks] = [transaction.afterRollback.splice(0), transaction.afterCommit.splice(0)]
    if (transaction.state === 'rolledBack') for (const undo of undos.reverse()) undo()
    else if (!transaction.parent) {
      await host.observers.committed(transaction.tables, host.name, host.prefix)
      for (const callback of callbacks) await host.observers.guard('An after-commit callback', callback)
    }
  }
}

function reportWrites(runner: Runner, transaction: Transaction | undefined, host: Host): Runner {
  const { query, run } = runner
  const written: string[] = []
  runner.query = async (statement) => {
    const tables = writtenTables(statement.sql)
    if (!tables) return query.call(runner, statement)
    if (host.wasRolledBack) throw endedError(host.name)
    // SQLite has no such mode of its own.
    if (transaction?.isReadOnly) throw new VarveError('E_READ_ONLY', 'A read-only transaction cannot write.')
    for (let watch = host.context.current?.watch; watch; watch = watch.outer) watch.wrote = true
    if (transaction && transaction === host.transaction) transaction.writes++
    // A transaction may commit before a write that nobody awaited has returned.
    for (const table of tables) transaction?.tables.add(table)
    const response = await query.call(runner, statement)
    written.push(...tables)
    return response
  }
  if (transaction) return runner
  runner.run = () =>
    run.call(runner).finally(() => written.length > 0 && host.observers.committed(written, host.name, host.prefix))
  return runner
}

function reportQuery(statement: Statement | string, run: () => Promise<unknown>, host: Host): Promise<unknown> {
  if (!host.observers.wantQueries) return run()
  const { sql, bindings = [] } = typeof statement === 'string' ? { sql: statement } : statement
  const start = performance.now()
  return run().finally(() => {
    host.observers.query({ sql, bindings, connection: host.name, duration: performance.now() - start })
  })
}

function lostWritesError(): VarveError {
  return new VarveError('E_TRANSACTION_ABORTED', 'A nested transaction failed, and undid writes that ran beside it.', {
    hint: 'Await the nested transaction before writing again, or give each write a nested transaction of its own.',
  })
}

function endedError(connection: string): VarveError {
  return new VarveError(
    'E_TRANSACTION_ENDED',
    `A write on "${connection}" was started in a transaction that has since been rolled back.`,
    { hint: 'Await every query before the transaction ends, or move the write out of the transaction.' },
  )
}
