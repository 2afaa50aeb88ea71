import type { Application } from '../container/services.ts'
import { suggest, VarveError } from '../support/errors.ts'
import { type CacheType, Codec } from './codec.ts'
import type { CacheConfig, StoreConfig } from './config.ts'
import { CLOSE, Store } from './store.ts'
import { Versions } from './versions.ts'

export const CODEC: unique symbol = Symbol('codec')
export const VERSIONS: unique symbol = Symbol('versions')

/**
 * The default store, and the way to the others.
 *
 * @example
 * await app.cache.put('greeting', 'Hello', '30s')
 * await app.cache.store('memory').get('greeting', 'Hi')
 */
export class Cache extends Store {
  readonly [CODEC]: Codec
  readonly #app: Application
  readonly #config: CacheConfig
  readonly #stores = new Map<string, Store>()
  readonly #versions = new Map<Store, Versions>()

  constructor(config: CacheConfig, app: Application) {
    const codec = new Codec()
    const namespace = namespaceOf(config, 'cache', config.default)
    super(app, codec, config.default, namespace, settingsOf(config, config.default))
    this[CODEC] = codec
    this.#app = app
    this.#config = config
    this.#stores.set(namespace, this)
  }

  /** The names of the configured stores. */
  names(): string[] {
    return namesOf(this.#config)
  }

  store(name: string = this.name): Store {
    return this.#open('cache', name, settingsOf(this.#config, name))
  }

  /** A store for what must not be lost, such as sessions. It is none of the configured ones, and `cache:clear` leaves it. */
  open(name: string, config: StoreConfig): Store {
    return this.#open('own', name, config)
  }

  /**
   * Lets every store hold the instances of a class.
   *
   * @example
   * app.cache.addType('Money', {
   *   reduce: (value) => (value instanceof Money ? [value.cents] : undefined),
   *   revive: ([cents]) => new Money(cents),
   * })
   */
  addType<Parts extends unknown[]>(name: string, type: CacheType<Parts>): void {
    this[CODEC].add(name, type)
  }

  async close(): Promise<void> {
    await Promise.all([...this.#versions.values()].map((versions) => versions.close()))
    await Promise.all([...this.#stores.values()].map((store) => store[CLOSE]()))
  }

  [VERSIONS](store: Store): Versions {
    const versions = this.#versions.get(store) ?? new Versions(this.#app, store)
    this.#versions.set(store, versions)
    return versions
  }

  #open(kind: string, name: string, config: StoreConfig): Store {
    const namespace = namespaceOf(this.#config, kind, name)
    const store = this.#stores.get(namespace) ?? new Store(this.#app, this[CODEC], name, namespace, config)
    this.#stores.set(namespace, store)
    return store
  }
}

const namespaceOf = ({ prefix }: CacheConfig, kind: string, name: string) =>
  [prefix, kind, name].map(encodeURIComponent).join(':')

const namesOf = ({ stores }: CacheConfig) => Object.keys(stores).filter((name) => stores[name])

function settingsOf(config: CacheConfig, name: string): StoreConfig {
  const names = namesOf(config)
  if (names.includes(name)) return config.stores[name] as StoreConfig
  throw new VarveError('E_STORE_NOT_FOUND', `There is no store "${name}" in config/cache.ts.`, {
    hint: suggest(name, names),
  })
}

declare module '../container/services.ts' {
  interface Services {
    readonly cache: Cache
  }
}
