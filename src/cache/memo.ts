import { type Component, type Definition, definitionOf } from '../bundles/component.ts'
import type { Application } from '../container/services.ts'
import { type Duration, toMilliseconds } from '../support/duration.ts'
import { suggest, toError, VarveError } from '../support/errors.ts'
import { type Dictionary, isPlainObject, own } from '../support/objects.ts'
import { CODEC, VERSIONS } from './cache.ts'
import { hashKey } from './keys.ts'
import type { Store } from './store.ts'

/** The `cache` entry in the options of a model or a cell. */
export interface CacheOptions {
  readonly store?: string
  /** With `false`, only `cacheMethods` are cached. */
  readonly enabled?: boolean
  readonly ttl?: Duration
  /** Another `ttl` for some methods. */
  readonly ttlMap?: Readonly<Dictionary<Duration>>
  readonly cacheMethods?: readonly string[]
  readonly nonCacheMethods?: readonly string[]
  /** The tables whose writes drop the entries. A table model's name stands for all that it can read. */
  readonly dependsOn?: readonly string[]
  /** Caches a table model's `find(key)` too. */
  readonly find?: boolean
}

interface Call {
  readonly method: string
  readonly args: readonly unknown[]
  /** Whatever else the result depends on. */
  readonly context: unknown
  /** Asked when the result is there: why it must not be shared, if it must not. */
  readonly objection?: () => string | undefined
}

const OPTIONS = ['store', 'enabled', 'ttl', 'ttlMap', 'cacheMethods', 'nonCacheMethods', 'dependsOn', 'find']

/** Caches the calls of one class of model or cell by their arguments. */
export class Memo {
  readonly options: CacheOptions
  readonly #app: Application
  readonly #name: string
  readonly #code: string
  readonly #store: Store
  readonly #computing = new Map<string, Promise<string | undefined>>()
  #tables: readonly string[] = []
  #hasWarned = false

  /** The memo of a class, if it has the option `cache`. `methods` are those that may be cached. */
  static for(app: Application, Class: { prototype: object }, methods: readonly string[]): Memo | undefined {
    const { cache } = definitionOf(Class.prototype).options
    return cache ? new Memo(app, Class, cache === true ? {} : cache, methods) : undefined
  }

  constructor(app: Application, Class: { prototype: object }, options: CacheOptions, methods: readonly string[]) {
    const definition = definitionOf(Class.prototype)
    check(definition, options, methods)
    this.options = options
    this.#app = app
    this.#name = definition.name
    this.#store = app.cache.store(options.store)
    // With the source of the class chain in its keys, no deploy and no override reads another's entries.
    const sources: string[] = []
    for (let link = Class; link.prototype; link = Object.getPrototypeOf(link)) sources.push(String(link))
    this.#code = hashKey(sources)
    this.dependOn(options.dependsOn ?? [])
  }

  /** Adds the tables of the models that `dependsOn` names. It reaches those models, so it comes late. */
  dependOnModels(): void {
    this.dependOn([this.options.dependsOn ?? []].flat().flatMap((name) => this.#app.registry.tablesOf(name)))
  }

  dependOn(tables: readonly string[]): void {
    // Writes are reported without their schema.
    const names = [tables].flat().map((table) => table.slice(table.lastIndexOf('.') + 1).toLowerCase())
    this.#tables = [...new Set([...this.#tables, ...names])].sort()
    this.#versions.watch(names)
  }

  covers(method: string): boolean {
    const { enabled = true, cacheMethods = [], nonCacheMethods = [] } = this.options
    return (enabled || cacheMethods.includes(method)) && !nonCacheMethods.includes(method)
  }

  clear(): Promise<void> {
    return this.#versions.change([this.#ownTag])
  }

  /** What `compute` gave for the same call before, or else what it gives now. */
  async call(owner: Component, call: Call, compute: () => unknown): Promise<unknown> {
    const { method, args, context } = call
    const codec = this.#app.cache[CODEC]
    await codec.load()
    const given = codec.encode(args, `An argument of ${this.#name}.${method}()`)
    const key = ['varve:call', this.#name, method, given, this.#code, hashKey(describe([owner.options(), context]))]
    // What a transaction sees is its own, and what is stored lacks its writes.
    if (this.#app.database?.inTransaction) return compute()
    const version = await this.#versions.of([this.#ownTag, ...this.#tables])
    if (version === undefined) return compute()

    const flight = `${hashKey(key)} ${version}`
    const underWay = this.#computing.get(flight)
    if (underWay) {
      // If that call wrote or failed, it stands for no other.
      const shared = codec.decode(await underWay)
      return shared ? shared.value : compute()
    }
    const outcome = this.#fetch(key, version, call, compute).finally(() => this.#computing.delete(flight))
    this.#computing.set(
      flight,
      outcome.then(
        ({ text }) => text,
        () => undefined,
      ),
    )
    return (await outcome).value
  }

  async #fetch(
    key: string[],
    version: string,
    call: Call,
    compute: () => unknown,
  ): Promise<{ value: unknown; text?: string }> {
    const { cache, database } = this.#app
    const stored = await this.#store.get<[version: string, text: string]>(key)
    const found = stored?.[0] === version ? cache[CODEC].decode(stored[1]) : undefined
    if (found) return { value: found.value, text: stored?.[1] }

    const { value, wrote } = database ? await database.watch(compute) : { value: await compute(), wrote: false }
    const text = wrote ? undefined : this.#encode(value, call)
    const { ttl = 30, ttlMap } = this.options
    if (text !== undefined) await this.#store.put(key, [version, text], (own(ttlMap, call.method) as Duration) ?? ttl)
    return { value, text }
  }

  /** A result that could not come back the same, or is not for everyone, is passed on without being stored. */
  #encode(value: unknown, { method, objection }: Call): string | undefined {
    const subject = `The result of ${this.#name}.${method}()`
    const reason = objection?.()
    if (reason) return this.#warnOnce(`${subject} is not cached. ${reason}`)
    try {
      return this.#app.cache[CODEC].encode(value, subject)
    } catch (error) {
      return this.#warnOnce(toError(error).message)
    }
  }

  #warnOnce(message: string): undefined {
    if (!this.#hasWarned) this.#app.log.warn(message)
    this.#hasWarned = true
  }

  get #versions() {
    return this.#app.cache[VERSIONS](this.#store)
  }

  /** In capitals, which no table's tag is. */
  get #ownTag(): string {
    return `CLASS ${this.#name}`
  }
}

/** Options as a key. Unlike arguments they may hold anything, so the rest goes by its text. */
function describe(value: unknown): string {
  if (Array.isArray(value) || value instanceof Map || value instanceof Set)
    return `[${Array.from(value as Iterable<unknown>, describe)}]`
  if (isPlainObject(value)) return `{${Object.entries(value).map(describe)}}`
  return JSON.stringify([typeof value, value instanceof Date ? value : String(value)])
}

function check({ name, sources }: Definition, options: CacheOptions, methods: readonly string[]): void {
  const { ttl = 30, ttlMap = {}, cacheMethods = [], nonCacheMethods = [] } = options
  const lists = [
    ['option', Object.keys(options), OPTIONS],
    ['method', [...Object.keys(ttlMap), ...cacheMethods, ...nonCacheMethods], methods],
  ] as const
  for (const [what, given, known] of lists) {
    const wrong = given.find((item) => !known.includes(item))
    if (wrong === undefined) continue
    const details = { bundle: sources.at(-1)?.bundle, hint: suggest(wrong, known) }
    throw new VarveError(
      'E_CONFIG_INVALID',
      `The cache options of "${name}" name the unknown ${what} "${wrong}".`,
      details,
    )
  }
  for (const duration of [ttl, ...Object.values(ttlMap)]) toMilliseconds(duration)
}
