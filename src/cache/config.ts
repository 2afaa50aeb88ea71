import type { Duration } from '../support/duration.ts'

/** One store in `config/cache.ts`. */
export interface StoreConfig {
  /** `'file'`, `'memory'`, `'database'`, `'redis'`, `'memcached'` or `'keyv'`. */
  readonly driver: string
  /** file: the folder, from `storage/`. */
  readonly path?: string
  /** memory: the most entries, and the most bytes. */
  readonly maxEntries?: number
  readonly maxSize?: number
  /** database: the connection and the table. */
  readonly connection?: string
  readonly table?: string
  /** redis, memcached: the server. */
  readonly url?: string
  /** keyv: a storage adapter, or a function that gives one. */
  readonly adapter?: object | (() => object | Promise<object>)
  /** How long to wait for a server. */
  readonly timeout?: Duration
  /** With `false`, a store that is down throws. Otherwise it is as good as empty. */
  readonly failOpen?: boolean
}

export interface CacheConfig {
  readonly default: string
  /** Keeps apps apart that share a server. */
  readonly prefix: string
  readonly stores: Readonly<Record<string, StoreConfig | false | undefined>>
}
