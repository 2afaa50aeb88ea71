import type { CookieOptions } from 'hono/utils/cookie'
import type { Store } from '../cache/index.ts'
import type { RequestApp } from '../container/services.ts'
import type { Duration } from '../support/duration.ts'
import { VarveError } from '../support/errors.ts'
import { type Dictionary, own } from '../support/objects.ts'
import { isId, newId, type SessionRecord, SessionRecords } from './records.ts'

/** `config/session.ts`, without its store. */
export interface SessionOptions {
  readonly idle: Duration
  readonly cookie: CookieOptions & { readonly name: string }
}

/** What the keys of the framework's own entries start with. */
export const INTERNAL = 'varve:'
export const TAKE: unique symbol = Symbol('take')

const isAlive = (record: SessionRecord | undefined): record is SessionRecord & { ended: undefined } =>
  record !== undefined && !record.ended

/**
 * One visitor's data, kept on the server. It is read when first asked for, and the keys that this request changed are
 * saved before the response is sent.
 *
 * @example
 * const visits = await this.app.session.get('visits', 0)
 * this.app.session.set('visits', visits + 1)
 */
export class Session {
  readonly #app: RequestApp
  readonly #options: SessionOptions
  readonly #records: SessionRecords
  /** The id in the cookie, which may be one that we never issued. */
  readonly #id: string | undefined
  readonly #changes = new Map<string, unknown>()
  #loading: Promise<void> | undefined
  #loaded: SessionRecord | undefined
  #fate: 'keep' | 'regenerate' | 'destroy' | 'saved' = 'keep'

  constructor(app: RequestApp, store: Store, options: SessionOptions) {
    this.#app = app
    this.#options = options
    this.#records = new SessionRecords(store, options.idle)
    const id = app.request.cookie(options.cookie.name)
    this.#id = id !== undefined && isId(id) ? id : undefined
    app.response.beforeSend(() => this.#save())
  }

  /** The values known so far: all of them after `load()` or any `get()`. Templates have them as `this.session`. */
  get values(): Readonly<Dictionary> {
    return Object.fromEntries(
      Object.entries(this.#withChanges(this.#loaded)).filter(([key]) => !key.startsWith(INTERNAL)),
    )
  }

  /** Whether the request came with a session cookie. This costs no look in the store. */
  get claimed(): boolean {
    return this.#id !== undefined
  }

  load(): Promise<void> {
    this.#loading ??= this.#load()
    return this.#loading
  }

  get<Value = unknown>(key: string): Promise<Value | undefined>
  get<Value>(key: string, fallback: Value): Promise<Value>
  async get(key: string, fallback?: unknown): Promise<unknown> {
    await this.load()
    const value = own(this.#withChanges(this.#loaded), key)
    return value === undefined ? fallback : value
  }

  set(key: string, value: unknown): void {
    this.#assertOpen()
    this.#changes.set(key, value)
  }

  delete(key: string): void {
    this.set(key, undefined)
  }

  /** Moves the values to a new id. Call it when someone logs in or gains rights. */
  regenerate(): void {
    this.#assertOpen()
    if (this.#fate === 'keep') this.#fate = 'regenerate'
  }

  /** Ends the session for good. What is set after this goes into a new one. */
  destroy(): void {
    this.#assertOpen()
    this.#fate = 'destroy'
    this.#changes.clear()
  }

  /** Removes the stored entries whose keys have a prefix, at once. Of several requests, only one gets each entry. */
  async [TAKE](prefix: string): Promise<Dictionary> {
    await this.load()
    const id = this.#id
    const matches = ([key]: [string, unknown]) => key.startsWith(prefix)
    if (!id || this.#fate === 'destroy' || !Object.entries(this.#loaded?.values ?? {}).some(matches)) return {}
    return this.#records.update(id, async (record) => {
      if (!isAlive(record)) return {}
      const entries = Object.entries(record.values)
      await this.#records.write(id, Object.fromEntries(entries.filter((entry) => !matches(entry))))
      return Object.fromEntries(entries.filter(matches))
    })
  }

  async #load(): Promise<void> {
    const record = this.#id === undefined ? undefined : await this.#records.read(this.#id)
    if (!isAlive(record)) return
    this.#loaded = record
    this.#app.response.defaults({ 'cache-control': 'private, no-cache' })
  }

  async #save(): Promise<void> {
    const id = this.#id
    const isDue = this.#loaded !== undefined && this.#records.needsRenewal(this.#loaded)
    try {
      if (id === undefined) await this.#start(this.#withChanges(undefined))
      else if (isDue || this.#fate !== 'keep' || this.#changes.size > 0) {
        await this.#records.update(id, (record) => this.#saveOver(id, record))
      }
    } finally {
      this.#fate = 'saved'
    }
  }

  async #saveOver(id: string, record: SessionRecord | undefined): Promise<void> {
    const values = this.#withChanges(record)
    if (this.#fate === 'keep') {
      if (isAlive(record)) return this.#keep(id, values)
      const endedMeanwhile = this.#loaded !== undefined || (record?.savedAt ?? 0) > this.#app.request.startedAt
      if (endedMeanwhile) return
    }
    if (isAlive(record)) await this.#records.end(id)
    if (this.#fate !== 'keep') this.#sendCookie(null)
    await this.#start(values)
  }

  async #keep(id: string, values: Dictionary): Promise<void> {
    await this.#records.write(id, values)
    if (this.#options.cookie.maxAge) this.#sendCookie(id)
  }

  async #start(values: Dictionary): Promise<void> {
    if (Object.keys(values).length === 0) return
    const id = newId()
    await this.#records.write(id, values)
    this.#sendCookie(id)
  }

  #sendCookie(id: string | null): void {
    const { name, ...options } = this.#options.cookie
    this.#app.response.cookie(name, id, options).defaults({ 'cache-control': 'private, no-cache' })
  }

  #withChanges(record: SessionRecord | undefined): Dictionary {
    const stored = this.#fate === 'destroy' ? [] : Object.entries(record?.values ?? {})
    return Object.fromEntries([...new Map([...stored, ...this.#changes])].filter(([, value]) => value !== undefined))
  }

  #assertOpen(): void {
    if (this.#fate !== 'saved') return
    throw new VarveError('E_SESSION_SAVED', 'The session was changed after the response had been sent.', {
      hint: 'Await the work that changes it before the action returns.',
    })
  }
}

declare module '../container/services.ts' {
  interface RequestServices {
    readonly session: Session
  }
}
