import { AsyncLocalStorage } from 'node:async_hooks'
import type { Transaction } from './transaction.ts'

export interface Watch {
  wrote: boolean
  readonly outer: Watch | undefined
}

/** A unit of work. The table models put in `work` when they first meet it. */
export interface Unit {
  work?: {
    flush(): Promise<void>
    /** What is waiting to be written, in a form that only `revertTo` reads. */
    mark(): object
    revertTo(mark: object | undefined): void
  }
  open: boolean
}

export interface Scope {
  /** The innermost transaction on any connection. */
  readonly transaction?: Transaction
  readonly watch?: Watch
  readonly unit?: Unit
}

// Long enough for work that outlives a failed transaction to be recognised, and refused.
const IDLE_MS = 5000

/** What the running code is inside of. Async tracking slows every promise, so it is on only while it is in use. */
export class Context {
  readonly #storage = new AsyncLocalStorage<Scope>()
  #users = 0
  #idle: NodeJS.Timeout | undefined

  get current(): Scope | undefined {
    return this.#storage.getStore()
  }

  run<Value>(changes: Scope, fn: () => Value): Value {
    return this.#storage.run({ ...this.current, ...changes }, fn)
  }

  /** Keeps tracking on until `work` settles. */
  async hold<Value>(work: PromiseLike<Value>): Promise<Value> {
    this.#users++
    try {
      return await work
    } finally {
      if (--this.#users === 0) {
        this.#idle ??= setTimeout(() => this.#users === 0 && this.#storage.disable(), IDLE_MS).unref()
        this.#idle.refresh()
      }
    }
  }

  close(): void {
    clearTimeout(this.#idle)
    this.#storage.disable()
  }
}
