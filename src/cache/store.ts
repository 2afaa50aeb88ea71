import type { Application } from '../container/services.ts'
import { type Duration, toMilliseconds } from '../support/duration.ts'
import type { MaybePromise } from '../support/objects.ts'
import type { Codec } from './codec.ts'
import type { StoreConfig } from './config.ts'
import { type CacheKey, hashKey } from './keys.ts'
import { Link, StoreDownError } from './link.ts'
import { type Lock, takeLock } from './lock.ts'
import { Space } from './space.ts'

export const CLOSE: unique symbol = Symbol('close')

/** Keys with their values: an object, a Map, or a list of pairs. */
type Pairs = Readonly<Record<string, unknown>> | Iterable<readonly [CacheKey, unknown]>

const REPORT_INTERVAL_MS = 10_000

const expiryOf = (duration: Duration | undefined) =>
  duration === undefined || duration === Number.POSITIVE_INFINITY ? undefined : Date.now() + toMilliseconds(duration)

const pairsOf = (pairs: Pairs) => (Symbol.iterator in pairs ? [...pairs] : Object.entries(pairs))

/**
 * Values by key, which come back with their types. Without a duration, an entry stays until it is deleted.
 *
 * @example
 * const rates = await app.cache.remember(['rates', currency], '1h', () => fetchRates(currency))
 */
export class Store {
  readonly name: string
  readonly #app: Application
  readonly #codec: Codec
  readonly #failsOpen: boolean
  readonly #link: Link
  readonly #entries: Space
  readonly #locks: Space
  readonly #computing = new Map<string, Promise<{ value: unknown; text: string }>>()
  #nextReport = 0

  constructor(app: Application, codec: Codec, name: string, namespace: string, config: StoreConfig) {
    this.name = name
    this.#app = app
    this.#codec = codec
    this.#failsOpen = config.failOpen !== false
    this.#link = new Link(name, config, app)
    this.#entries = new Space(this.#link, `${namespace}:entries`)
    this.#locks = new Space(this.#link, `${namespace}:locks`)
  }

  get<Value = unknown>(key: CacheKey): Promise<Value | undefined>
  get<Value>(key: CacheKey, fallback: Value): Promise<Value>
  async get(key: CacheKey, fallback?: unknown): Promise<unknown> {
    return ((await this.#find(key)) ?? { value: fallback }).value
  }

  async has(key: CacheKey): Promise<boolean> {
    return (await this.#find(key)) !== undefined
  }

  /** Resolves to `false` if the store is down. */
  async put(key: CacheKey, value: unknown, duration?: Duration): Promise<boolean> {
    const hash = hashKey(key)
    this.#computing.delete(hash)
    await this.#codec.load()
    return this.#write(key, hash, this.#codec.encode(value), expiryOf(duration))
  }

  /** Stores a value only if the key has none. Of any number who try at once, one gets `true`. */
  async add(key: CacheKey, value: unknown, duration?: Duration): Promise<boolean> {
    await this.#codec.load()
    const entry = { text: this.#codec.encode(value), expires: expiryOf(duration) }
    const adding = this.#entries.update(hashKey(key), (present) => !this.#codec.decode(present?.text) && entry)
    return Boolean(await this.#unlessDown(adding)) && this.#announce('cache.write', key)
  }

  /** The stored value, or else what `compute` gives, which is stored. Misses at the same time share one computation. */
  async remember<Value>(key: CacheKey, duration: Duration, compute: () => MaybePromise<Value>): Promise<Value> {
    // A duration that was left out is reported now, and not as a missing function on the first miss.
    expiryOf(duration)
    const hash = hashKey(key)
    const underWay = this.#computing.get(hash)
    if (underWay) return this.#codec.decode((await underWay).text)?.value as Value

    // A write or a delete in the meantime takes the computation off the list, since it may be out of date.
    const isListed = () => this.#computing.get(hash) === computing
    const computing: Promise<{ value: unknown; text: string }> = (async () => {
      const found = await this.#find(key)
      if (found) return found
      const value = await compute()
      const text = this.#codec.encode(value)
      if (isListed()) await this.#write(key, hash, text, expiryOf(duration))
      return { value, text }
    })().finally(() => isListed() && this.#computing.delete(hash))
    this.#computing.set(hash, computing)
    return (await computing).value as Value
  }

  /** Resolves to `false` if the store is down. */
  async delete(key: CacheKey): Promise<boolean> {
    const hash = hashKey(key)
    this.#computing.delete(hash)
    return this.#succeeds(this.#entries.write(hash, undefined))
  }

  /** Removes this store's entries, and nothing else on its server. Locks stay. */
  flush(): Promise<boolean> {
    this.#computing.clear()
    return this.#succeeds(this.#entries.clear())
  }

  /** The values in the order of their keys. */
  getMany<Value = unknown>(keys: readonly CacheKey[], fallback?: Value): Promise<(Value | undefined)[]> {
    return Promise.all(keys.map((key) => this.get(key, fallback)))
  }

  async putMany(pairs: Pairs, duration?: Duration): Promise<boolean> {
    return (await Promise.all(pairsOf(pairs).map(([key, value]) => this.put(key, value, duration)))).every(Boolean)
  }

  /** For each pair, whether it was added. */
  addMany(pairs: Pairs, duration?: Duration): Promise<boolean[]> {
    return Promise.all(pairsOf(pairs).map(([key, value]) => this.add(key, value, duration)))
  }

  /** Counts atomically, in a window that starts with the first count. A store that is down always counts 1. */
  async increment(key: CacheKey, duration: Duration): Promise<{ count: number; expiresAt: Date }> {
    await this.#codec.load()
    const fresh = Date.now() + toMilliseconds(duration)
    const counting = this.#entries.update(hashKey(key), (entry) => {
      const count = (Number(this.#codec.decode(entry?.text)?.value) || 0) + 1
      return { count, text: this.#codec.encode(count), expires: entry?.expires ?? fresh }
    })
    const { count, expires } = (await this.#unlessDown(counting)) ?? { count: 1, expires: fresh }
    return { count, expiresAt: new Date(expires) }
  }

  /**
   * Takes a lock for at most `duration`, or gives null if another has it for longer than `wait`. A store that is down
   * grants none, and throws.
   *
   * @example
   * const lock = await app.cache.lock('import', '5m')
   * if (lock) await runImport().finally(() => lock.release())
   */
  async lock(key: CacheKey, duration: Duration, { wait = 0 }: { wait?: Duration } = {}): Promise<Lock | null> {
    return takeLock(this.#locks, hashKey(key), duration, wait)
  }

  [CLOSE](): Promise<void> {
    return this.#link.close()
  }

  async #find(key: CacheKey): Promise<{ value: unknown; text: string } | undefined> {
    await this.#codec.load()
    const entry = await this.#unlessDown(this.#entries.read(hashKey(key)))
    const found = this.#codec.decode(entry?.text)
    await this.#announce(found ? 'cache.hit' : 'cache.miss', key)
    return entry && found && { value: found.value, text: entry.text }
  }

  async #write(key: CacheKey, hash: string, text: string, expires: number | undefined): Promise<boolean> {
    return (await this.#succeeds(this.#entries.write(hash, { text, expires }))) && this.#announce('cache.write', key)
  }

  async #announce(event: 'cache.hit' | 'cache.miss' | 'cache.write', key: CacheKey): Promise<true> {
    if (this.#app.events.has(event)) await this.#app.events.fire(event, { store: this.name, key })
    return true
  }

  async #succeeds(work: Promise<unknown>): Promise<boolean> {
    return (await this.#unlessDown(work.then(() => true))) ?? false
  }

  async #unlessDown<Result>(work: Promise<Result>): Promise<Result | undefined> {
    try {
      return await work
    } catch (err) {
      if (!(err instanceof StoreDownError && this.#failsOpen)) throw err
      if (performance.now() >= this.#nextReport) {
        this.#nextReport = performance.now() + REPORT_INTERVAL_MS
        this.#app.log.warn({ err }, 'A cache store is down, and the app goes on without it')
      }
      return undefined
    }
  }
}

type CacheEvent = [event: { readonly store: string; readonly key: CacheKey }]

declare module '../events/events.ts' {
  interface EventMap {
    'cache.hit': CacheEvent
    'cache.miss': CacheEvent
    'cache.write': CacheEvent
  }
}
