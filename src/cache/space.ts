import { randomUUID } from 'node:crypto'
import { Turns } from '../support/turns.ts'
import type { Driver } from './drivers/driver.ts'
import type { Link } from './link.ts'

/** What a key holds. `expires` is in milliseconds since 1970. */
export interface Entry {
  readonly text: string
  readonly expires: number | undefined
}

/** `<format version>|<expiry>|<text>` */
const STORED = /^1\|(\d*)\|/
const GENERATION = '0'.repeat(64)
const CLEAR_TIMEOUT_MS = 600_000

/** A set of keys with entries that expire. The keys are hashes. */
export class Space {
  readonly #link: Link
  readonly #name: string
  readonly #turns = new Turns()

  constructor(link: Link, name: string) {
    this.#link = link
    this.#name = name
  }

  read(hash: string): Promise<Entry | undefined> {
    return this.#link.ask(async (driver) => parse(await driver.get(await this.#keyOf(driver, hash))))
  }

  /** Writes an entry, or with none, deletes the key. */
  write(hash: string, entry: Entry | undefined): Promise<unknown> {
    return this.#link.ask(async (driver) => {
      const key = await this.#keyOf(driver, hash)
      return entry ? driver.set(key, format(entry), ttlOf(entry)) : driver.delete(key)
    })
  }

  /**
   * Changes an entry atomically. `change` gives the next entry, nothing to delete it, or `false` to leave it, and is
   * asked again if another process was quicker. The result is what it last gave.
   */
  update<Next extends Entry | undefined | false>(
    hash: string,
    change: (entry: Entry | undefined) => Next,
  ): Promise<Next> {
    const attempt = async (driver: Driver) => {
      const key = await this.#keyOf(driver, hash)
      const stored = await driver.get(key)
      const next = change(parse(stored))
      if (next === false) return { next }
      return (await driver.swap(key, stored, next && format(next), next && ttlOf(next))) ? { next } : undefined
    }
    // Within one process, taking turns is cheaper than trying again.
    return this.#turns.take(hash, async () => {
      for (;;) {
        const outcome = await this.#link.ask(attempt)
        if (outcome) return outcome.next
      }
    })
  }

  clear(): Promise<unknown> {
    const clear = (driver: Driver) =>
      driver.clear?.(this.#name) ?? driver.set(this.#generationKey, randomUUID(), undefined)
    // The first question finds out, by the usual deadline, whether the server is there.
    return this.read(GENERATION).then(() => this.#link.ask<unknown>(clear, CLEAR_TIMEOUT_MS))
  }

  /** A driver that cannot list its keys is cleared by moving on to new ones. The old ones are left to expire. */
  async #keyOf(driver: Driver, hash: string): Promise<string> {
    if (driver.clear) return `${this.#name}:${hash}`
    for (;;) {
      const generation = await driver.get(this.#generationKey)
      if (generation) return `${this.#name}:${generation}:${hash}`
      await driver.swap(this.#generationKey, generation, randomUUID(), undefined)
    }
  }

  get #generationKey(): string {
    return `${this.#name}:${GENERATION}`
  }
}

const format = ({ text, expires }: Entry) => `1|${expires ?? ''}|${text}`
const ttlOf = ({ expires }: Entry) => (expires === undefined ? undefined : Math.max(1, expires - Date.now()))

/** An entry that has expired, or is not in our format, is none. */
function parse(stored: string | undefined): Entry | undefined {
  const [head, expiry] = STORED.exec(stored ?? '') ?? []
  if (!head || (expiry && Number(expiry) <= Date.now())) return undefined
  return { text: (stored as string).slice(head.length), expires: expiry ? Number(expiry) : undefined }
}
