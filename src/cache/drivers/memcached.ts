import { setTimeout } from 'node:timers/promises'
import { importPeer } from '../../support/packages.ts'
import { type Driver, type OpenDriver, swapAlone } from './driver.ts'
import { overKeyv } from './keyv.ts'

const THIRTY_DAYS_MS = 30 * 86_400_000
const MUTEX_SECONDS = 5

interface Client {
  add(key: string, value: string, options: { expires: number }): Promise<boolean>
  delete(key: string): Promise<boolean>
  close(): void
}

export const open: OpenDriver = async ({ url = '127.0.0.1:11211' }): Promise<Driver> => {
  type Adapter = new (url: string, options: object) => { client: Client }
  const { KeyvMemcache } = await importPeer<{ KeyvMemcache: Adapter }>('@keyv/memcache', 'A Memcached store')
  // The store has a deadline of its own, and a retry could repeat a step that did succeed.
  const adapter = new KeyvMemcache(url.replace(/^memcached?:\/\//, ''), {
    retries: 1,
    timeout: 10,
    logger: { log() {} },
  })
  const keyv = overKeyv(adapter)
  const { client } = adapter

  const direct = {
    get: keyv.get,
    delete: keyv.delete,
    // Memcached counts in whole seconds from its last tick, and takes more than 30 days for a date.
    set: (key: string, text: string, ttl: number | undefined) =>
      keyv.set(key, text, ttl !== undefined && ttl + 2000 < THIRTY_DAYS_MS ? ttl + 2000 : undefined),
  }
  return {
    ...direct,
    // The client has no compare-and-swap, but its `add` is atomic and makes a mutex.
    async swap(key, ...change) {
      while (!(await client.add(`${key}.mutex`, '1', { expires: MUTEX_SECONDS })))
        await setTimeout(1 + Math.random() * 4)
      return swapAlone(direct, key, ...change).finally(() => client.delete(`${key}.mutex`))
    },
    close: async () => client.close(),
  }
}
