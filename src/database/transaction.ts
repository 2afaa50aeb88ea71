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
  isReadOnly = false
  state: 'open' | 'committed' | 'rolledBack' = 'open'
  /** Whether the rollback of a savepoint took along writes that were made beside it. */
  hasLostWrites = false
  /** How many writes its own code has made, apart from those in its savepoints. */
  writes = 0
  #writesAround: [Transaction, number][] = []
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

  /** From here on, whatever the connection writes is inside this savepoint, whoever asks for it. */
  beginSavepoint(): void {
    for (let around = this.parent; around; around = around.parent) this.#writesAround.push([around, around.writes])
  }

  end(state: 'committed' | 'rolledBack'): void {
    if (this.state !== 'open') return
    this.state = state
    for (const [around, writes] of this.#writesAround)
      around.hasLostWrites ||= state === 'rolledBack' && around.writes > writes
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
