import type { Application } from '../../container/services.ts'
import type { StoreConfig } from '../config.ts'

/**
 * Where a store keeps its text. It is Keyv's contract for a storage adapter, with the one atomic step that `add`,
 * counters and locks are made of. A key is `<space>:<hash>`. A `ttl` is in milliseconds, and only says when the text
 * may go: the store checks expiry itself.
 */
export interface Driver {
  get(key: string): Promise<string | undefined>
  set(key: string, text: string, ttl: number | undefined): Promise<unknown>
  delete(key: string): Promise<unknown>
  /** Sets the key, or deletes it if `text` is undefined, provided that it still holds `expected`. */
  swap(key: string, expected: string | undefined, text: string | undefined, ttl: number | undefined): Promise<boolean>
  /** Removes every key of one space. A driver that cannot list its keys leaves this out. */
  clear?(space: string): Promise<void>
  close?(): Promise<unknown>
}

export type OpenDriver = (config: StoreConfig, app: Application) => Driver | Promise<Driver>

/** `swap` for a driver that can keep others away from a key while this runs. */
export async function swapAlone(
  driver: Pick<Driver, 'get' | 'set' | 'delete'>,
  ...[key, expected, text, ttl]: Parameters<Driver['swap']>
): Promise<boolean> {
  if ((await driver.get(key)) !== expected) return false
  await (text === undefined ? driver.delete(key) : driver.set(key, text, ttl))
  return true
}

export const spaceOf = (key: string): string => key.slice(0, key.lastIndexOf(':'))
