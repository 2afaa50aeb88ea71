import type { Driver, OpenDriver } from './driver.ts'
import { importPeer } from './peer.ts'

const SWAP = `
  if (redis.call('GET', KEYS[1]) or '') ~= ARGV[1] then return 0 end
  if ARGV[2] == '' then redis.call('DEL', KEYS[1])
  elseif ARGV[3] == '' then redis.call('SET', KEYS[1], ARGV[2])
  else redis.call('SET', KEYS[1], ARGV[2], 'PX', ARGV[3]) end
  return 1`

/**
 * Left to itself, the client queues commands while Redis is away, and they hang. Here a lost connection fails them,
 * and the next command makes a new one.
 */
export const open: OpenDriver = async ({ url }): Promise<Driver> => {
  const { default: KeyvRedis, createClient } = await importPeer<typeof import('@keyv/redis')>(
    '@keyv/redis',
    5,
    'A Redis store',
  )
  const connect = () => {
    const client = createClient({ url, socket: { reconnectStrategy: false }, disableOfflineQueue: true })
    const adapter = new KeyvRedis<string>(client as never, { throwOnErrors: true })
    for (const emitter of [client, adapter]) emitter.on('error', () => {})
    return { client, adapter, ready: client.connect() }
  }
  let link: ReturnType<typeof connect> | undefined
  const connected = async () => {
    if (!link?.client.isOpen) link = connect()
    const current = link
    await current.ready
    return current
  }

  return {
    get: async (key) => (await connected()).adapter.get<string>(key),
    set: async (key, text, ttl) => (await connected()).adapter.set(key, text, ttl),
    delete: async (key) => (await connected()).adapter.delete(key),
    async swap(key, expected = '', text = '', ttl) {
      const options = { keys: [key], arguments: [expected, text, String(ttl ?? '')] }
      return (await (await connected()).client.eval(SWAP, options)) === 1
    },
    async clear(space) {
      const { client } = await connected()
      for await (const keys of client.scanIterator({ MATCH: `${space.replaceAll('*', '\\*')}:*`, COUNT: 1000 })) {
        if (keys.length > 0) await client.unlink(keys)
      }
    },
    close: async () => link?.client.isOpen && link.client.destroy(),
  }
}
