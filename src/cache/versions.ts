import { randomUUID } from 'node:crypto'
import type { Application } from '../container/services.ts'
import type { Store } from './store.ts'

const RETRY_MS = 1000

const keyOf = (tag: string) => ['varve:version', tag]

/**
 * A random version for each tag, such as a table, kept in a store. An entry records the versions that it was computed
 * under, and counts only while they stand. So a write drops entries in every process by changing one key, and an
 * entry whose computation raced the write is out of date from the start.
 */
export class Versions {
  readonly #app: Application
  readonly #store: Store
  /** The tags that have changed while the store was down. */
  readonly #owed = new Set<string>()
  readonly #watched = new Set<string>()
  #retry: NodeJS.Timeout | undefined

  constructor(app: Application, store: Store) {
    this.#app = app
    this.#store = store
  }

  /** The present versions as one text, or undefined if they cannot be known. */
  async of(tags: readonly string[]): Promise<string | undefined> {
    if (this.#owed.size > 0 && !(await this.#settle())) return undefined
    const versions = await Promise.all(tags.map((tag) => this.#versionOf(tag)))
    return versions.includes(undefined) ? undefined : versions.join()
  }

  async change(tags: readonly string[]): Promise<void> {
    if (await this.#renew(tags)) return
    this.#retry ??= setInterval(() => this.#settle(), RETRY_MS).unref()
  }

  /** From now on, a committed write to one of these tables changes its version. */
  watch(tables: readonly string[]): void {
    const fresh = tables.filter((table) => !this.#watched.has(table))
    for (const table of fresh) this.#watched.add(table)
    if (fresh.length > 0) this.#app.database.onWrite(fresh, (written) => this.change(written))
  }

  async close(): Promise<void> {
    if (this.#owed.size > 0 && !(await this.#settle())) {
      const details = { store: this.#store.name, changed: [...this.#owed] }
      this.#app.log.error(
        details,
        'The cache could not be told of a write. If it has kept its entries, run cache:clear',
      )
    }
    clearInterval(this.#retry)
  }

  /** A version that is missing may have been evicted, so it never stands for the same as before. */
  async #versionOf(tag: string): Promise<string | undefined> {
    const present = await this.#store.get<string>(keyOf(tag))
    if (present) return present
    const fresh = randomUUID()
    return (await this.#store.add(keyOf(tag), fresh)) ? fresh : this.#store.get<string>(keyOf(tag))
  }

  async #renew(tags: readonly string[]): Promise<boolean> {
    const results = tags.map(async (tag) => {
      const isRenewed = await this.#store.put(keyOf(tag), randomUUID()).catch(() => false)
      if (isRenewed) this.#owed.delete(tag)
      else this.#owed.add(tag)
      return isRenewed
    })
    return (await Promise.all(results)).every(Boolean)
  }

  async #settle(): Promise<boolean> {
    if (!(await this.#renew([...this.#owed]))) return false
    clearInterval(this.#retry)
    this.#retry = undefined
    return true
  }
}
