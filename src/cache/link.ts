import type { Application } from '../container/services.ts'
import { toMilliseconds } from '../support/duration.ts'
import { suggest, toError, VarveError } from '../support/errors.ts'
import type { StoreConfig } from './config.ts'
import type { Driver, OpenDriver } from './drivers/driver.ts'

const DRIVERS: Record<string, { load(): Promise<{ open: OpenDriver }>; timeout: string }> = {
  file: { load: () => import('./drivers/file.ts'), timeout: '15s' },
  memory: { load: () => import('./drivers/memory.ts'), timeout: '15s' },
  database: { load: () => import('./drivers/database.ts'), timeout: '10s' },
  redis: { load: () => import('./drivers/redis.ts'), timeout: '2s' },
  memcached: { load: () => import('./drivers/memcached.ts'), timeout: '2s' },
  keyv: { load: () => import('./drivers/keyv.ts'), timeout: '2s' },
}

/** A store's server failed, or did not answer in time. */
export class StoreDownError extends VarveError {}

/** A store's driver, opened on first use, with a deadline on everything that is asked of it. */
export class Link {
  readonly #name: string
  readonly #open: () => Promise<Driver>
  readonly #timeout: number
  #driver: Promise<Driver> | undefined
  #restUntil = 0

  constructor(name: string, config: StoreConfig, app: Application) {
    const kind = DRIVERS[config.driver]
    if (!kind?.load) {
      const hint = suggest(String(config.driver), Object.keys(DRIVERS))
      throw new VarveError('E_CONFIG_INVALID', `The store "${name}" has the unknown driver "${config.driver}".`, {
        hint,
      })
    }
    this.#name = name
    this.#open = async () => (await kind.load()).open(config, app)
    this.#timeout = toMilliseconds(config.timeout ?? kind.timeout)
  }

  /** A driver that cannot be opened is a mistake in the config, and its error passes as it is. */
  async ask<Result>(question: (driver: Driver) => Promise<Result>, timeout = this.#timeout): Promise<Result> {
    this.#driver ??= this.#open()
    const driver = await this.#driver
    let timer: NodeJS.Timeout | undefined
    try {
      // After one request has waited in vain, those right behind it need not.
      if (performance.now() < this.#restUntil) throw new Error('it has just failed to answer')
      const late = new Promise<never>((_, reject) => {
        // If the event loop was blocked, the answer may be waiting to be read.
        timer = setTimeout(() => setImmediate(() => timer && reject(this.#giveUp(timeout))), timeout)
      })
      return await Promise.race([question(driver), late])
    } catch (cause) {
      const reason = toError(cause).message || (cause as NodeJS.ErrnoException).code
      throw new StoreDownError('E_STORE_DOWN', `The store "${this.#name}" failed: ${reason}`, { cause })
    } finally {
      clearTimeout(timer)
      timer = undefined
    }
  }

  async close(): Promise<void> {
    await (await this.#driver?.catch(() => undefined))?.close?.()
  }

  #giveUp(timeout: number): Error {
    this.#restUntil = performance.now() + Math.min(timeout, 1000)
    return new Error(`it gave no answer in ${timeout} ms`)
  }
}
