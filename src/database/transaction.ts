import type { Knex } from 'knex'
import type { Client, KnexTransaction } from './knex-internals.ts'

/** A transaction or a savepoint, and what waits for its outcome. */
export class Transaction {
  readonly connection: string
  /** The transaction that this one is a savepoint of. */
  readonly parent: Transaction | undefined
  /** The transaction that the caller was in, on any connection. */
  readonly outer: Transaction | undefined
  readonly tables = new Set<string>()
  readonly afterCommit: (() => unknown)[] = []
  readonly afterRollback: (() => void)[] = []
  state: 'open' | 'committed' | 'rolledBack' = 'open'
  // Both are set before any code runs inside the transaction.
  knex!: Knex.Transaction
  control!: KnexTransaction

  constructor(connection: string, parent: Transaction | undefined, outer: Transaction | undefined) {
    this.connection = connection
    this.parent = parent
    this.outer = outer
  }

  get client(): Client {
    return this.knex.client as unknown as Client
  }

  get isOpen(): boolean {
    return this.state === 'open' && (this.parent?.isOpen ?? true)
  }

  get isRolledBack(): boolean {
    return this.state === 'rolledBack' || (this.parent?.isRolledBack ?? false)
  }

  /** A released savepoint shares the fate of its parent. */
  handTo(parent: Transaction): void {
    for (const table of this.tables) parent.tables.add(table)
    for (const callback of this.afterCommit) parent.afterCommit.push(callback)
    for (const callback of this.afterRollback) parent.afterRollback.push(callback)
  }
}

/** The first transaction that passes `test`, from the innermost outwards. */
export function findTransaction(
  innermost: Transaction | undefined,
  test: (transaction: Transaction) => boolean,
): Transaction | undefined {
  let transaction = innermost
  while (transaction && !test(transaction)) transaction = transaction.outer
  return transaction
}
