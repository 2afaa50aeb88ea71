import { setTimeout } from 'node:timers/promises'
import { type Driver, type OpenDriver, swapAlone } from './driver.ts'
import { importPeer } from './peer.ts'

const THIRTY_DAYS = 30 * 86_400
const MUTEX_SECONDS = 5

interface Client {
  get(key: string): Promise<{ value: Buffer | null }>
  set(key: string, value: string, options: { expires: number }): Promise<boolean>
  add(key: string, value: string, options: { expires: number }): Promise<boolean>
  delete(key: string): Promise<boolean>
  close(): void
}

export const open: OpenDriver = async ({ url = '127.0.0.1:11211' }): Promise<Driver> => {
  type Adapter = new (url: string, options: object) => { client: Client }
  const { KeyvMemcache } = await importPeer<{ KeyvMemcache: Adapter }>('@keyv/memcache', 2, 'A Memcached store')
  // The store has a deadline of its own, and a retry could repeat a step that did succeed.
  const adapter = new KeyvMemcache(url.replace(/^memcached?:\/\//, ''), {
    retries: 1,
    timeout: 10,
    logger: { log() {} },
  })
  // Keyv takes this adapter's miss for an expired entry and deletes the key, which another process may just have added.
  const { client } = adapter
  const direct = {
    get: async (key: string) => (await client.get(key)).value?.toString(),
    set: (key: string, text: string, ttl: number | undefined) => client.set(key, text, { expires: secondsOf(ttl) }),
    delete: (key: string) => client.delete(key),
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

/** Memcached counts whole seconds from its last tick, and takes more than 30 days for a date. 0 is for ever. */
function secondsOf(ttl = Number.POSITIVE_INFINITY): number {
  const seconds = Math.ceil(ttl / 1000) + 1
  return seconds < THIRTY_DAYS ? seconds : 0
}
