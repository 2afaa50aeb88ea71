import { createHash, randomBytes } from 'node:crypto'
import type { Store } from '../cache/index.ts'
import { type Duration, toMilliseconds } from '../support/duration.ts'
import { VarveError } from '../support/errors.ts'
import type { Dictionary } from '../support/objects.ts'

const VERSION = 1

/** What is stored for one session id. */
export interface SessionRecord {
  readonly version: typeof VERSION
  readonly values: Dictionary
  readonly savedAt: number
  /** The id was given up at `savedAt`. The record stays so that a request from before then cannot start it again. */
  readonly ended?: true
}

export const newId = (): string => randomBytes(32).toString('base64url')
export const isId = (text: string): boolean => /^[\w-]{43}$/.test(text)

/** Whoever reads the store learns no id from it. */
const keyOf = (id: string) => createHash('sha256').update(id).digest('base64url')

/** The stored sessions. */
export class SessionRecords {
  readonly #store: Store
  readonly #idle: Duration

  constructor(store: Store, idle: Duration) {
    this.#store = store
    this.#idle = idle
  }

  async read(id: string): Promise<SessionRecord | undefined> {
    const record = await this.#store.get<SessionRecord>(keyOf(id))
    return record?.version === VERSION ? record : undefined
  }

  async write(id: string, values: Dictionary): Promise<void> {
    await this.#store.put(keyOf(id), { version: VERSION, values, savedAt: Date.now() }, this.#idle)
  }

  async end(id: string): Promise<void> {
    await this.#store.put(keyOf(id), { version: VERSION, values: {}, savedAt: Date.now(), ended: true }, this.#idle)
  }

  /** Whether a session that was only read should be written anyway, to put off its expiry. */
  needsRenewal({ savedAt }: SessionRecord): boolean {
    return Date.now() - savedAt > Math.min(60_000, toMilliseconds(this.#idle) / 10)
  }

  /** Gives `change` the record as it is now, while no other request, in any process, can change it. */
  async update<Result>(id: string, change: (record: SessionRecord | undefined) => Promise<Result>): Promise<Result> {
    const lock = await this.#store.lock(keyOf(id), '5s', { wait: '10s' })
    if (!lock) throw new VarveError('E_SESSION_BUSY', 'Other requests kept this session locked for too long.')
    try {
      return await change(await this.read(id))
    } finally {
      await lock.release()
    }
  }
}
