import type { Events } from '../events/events.ts'
import type { Reporter } from '../support/logger.ts'

/** What the `db.query` event carries. */
export interface QueryEvent {
  readonly sql: string
  readonly bindings: readonly unknown[]
  /** The name of the connection. */
  readonly connection: string
  /** In milliseconds. */
  readonly duration: number
}

declare module '../events/events.ts' {
  interface EventMap {
    'db.query': [query: QueryEvent]
  }
}

export type WriteListener = (tables: string[], connection: string) => unknown

/** Those who are told of queries and writes. What they are told of has happened, so their failures are only logged. */
export class Observers {
  readonly #events: Events
  readonly #log: () => Reporter
  readonly #subscriptions = new Set<{ tables: readonly string[] | '*'; listener: WriteListener }>()

  constructor(events: Events, log: () => Reporter) {
    this.#events = events
    this.#log = log
  }

  get wantQueries(): boolean {
    return this.#events.has('db.query')
  }

  query(event: QueryEvent): void {
    void this.guard('A db.query listener', () => this.#events.fire('db.query', event))
  }

  onWrite(tables: readonly string[] | '*', listener: WriteListener): () => void {
    const subscription = { tables, listener }
    this.#subscriptions.add(subscription)
    return () => void this.#subscriptions.delete(subscription)
  }

  async committed(written: Iterable<string>, connection: string, prefix: string): Promise<void> {
    if (this.#subscriptions.size === 0) return
    const names = new Set(written)
    for (const name of [...names]) if (name.startsWith(prefix.toLowerCase())) names.add(name.slice(prefix.length))
    const calls = [...this.#subscriptions].map(({ tables, listener }) => {
      const matches = tables === '*' ? [...names] : tables.filter((table) => names.has(table.toLowerCase()))
      return matches.length > 0 && this.guard('A write listener', () => listener(matches, connection))
    })
    await Promise.all(calls)
  }

  async guard(what: string, callback: () => unknown): Promise<void> {
    try {
      await callback()
    } catch (err) {
      this.#log().error({ err }, `${what} failed`)
    }
  }
}
