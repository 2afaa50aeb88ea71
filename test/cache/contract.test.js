import { setTimeout } from 'node:timers/promises'
import fc from 'fast-check'
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest'
import { createApp, createProject, run } from '../support/app.js'
import { createDatabase, eachDatabase } from '../support/databases.js'
import { memcached, redis, startMemcached, startRedis } from '../support/servers.js'
import { suite } from '../support/suite.js'

const many = (count, job) => Promise.all(Array.from({ length: count }, (_, index) => job(index)))

/** `setUp` gives the store's config and the app's `database`. `isShared` is for a store that processes can share. */
function contract(setUp, { isShared = true } = {}) {
  let app
  let cache
  let settings
  beforeAll(async () => {
    const { database, drop, ...store } = await setUp()
    const config = { cache: { default: 'one', stores: { one: store, two: store } }, database }
    app = await createApp({}, { config })
    cache = app.cache
    settings = { store, config, drop }
  })
  afterAll(async () => {
    expect(app.logged).toEqual([])
    await app.close()
    await settings.drop?.()
  })

  test('get, put, has and delete', async () => {
    expect([await cache.get('a'), await cache.get('a', 5), await cache.has('a')]).toEqual([undefined, 5, false])
    for (const value of [0, '', null, false, undefined, 'x'.repeat(200_000)]) {
      expect([await cache.put('a', value, 1), await cache.get('a', 5), await cache.has('a')]).toEqual([
        true,
        value,
        true,
      ])
    }
    await cache.delete('a')
    expect(await cache.has('a')).toBe(false)
  })

  test('a hit equals the miss in type and value, and is a copy', async () => {
    const value = {
      at: new Date(5),
      map: new Map([[1n, new Set([Number.NaN, -0])]]),
      bytes: Buffer.from([0, 255]),
      text: '\0é😀\uD800',
    }
    await cache.put('typed', value, '40d')
    ;(await cache.get('typed')).map.clear()
    expect(await cache.get('typed')).toStrictEqual(value)

    const anything = fc.anything({
      withBigInt: true,
      withDate: true,
      withMap: true,
      withSet: true,
      key: fc.stringMatching(/^[a-z]{0,5}$/),
      stringUnit: 'binary',
    })
    const roundTrip = fc.asyncProperty(fc.jsonValue(), anything, async (key, stored) => {
      await cache.put(key, stored)
      expect(await cache.get(key)).toEqual(stored)
    })
    await fc.assert(roundTrip, { seed: 3, numRuns: 30 })
  })

  test('keys that differ never meet, and the order of an object does not matter', async () => {
    const keys = ['1', 1, [1], '[1]', 'k', 'K', 'k ', '../../x', '', 'é'.repeat(5000), { a: 1, b: 2 }]
    await cache.putMany(keys.map((key, index) => [key, index]))
    expect(await cache.getMany([...keys, { b: 2, a: 1 }, 'none'], -1)).toEqual([...keys.keys(), 10, -1])
  })

  test('an entry and a lock expire, and a lock answers only to its owner', async () => {
    await cache.put('brief', 1, '50ms')
    const [stale, kept] = [await cache.lock('stale', '50ms'), await cache.lock('kept', '1m')]
    await setTimeout(60)
    expect([await cache.has('brief'), await cache.add('brief', 2)]).toEqual([false, true])

    const next = await cache.lock('stale', 1)
    expect([await stale.release(), await stale.extend(1), await cache.lock('stale', 1)]).toEqual([false, false, null])
    expect([await next.extend(2), await next.release(), await next.release()]).toEqual([true, true, false])

    const waiting = cache.lock('kept', 1, { wait: '20s' })
    await kept.release()
    expect(await waiting).not.toBeNull()
  })

  test('add has one winner, and increment loses no count', async () => {
    expect((await many(20, (index) => cache.add('race', index))).filter(Boolean)).toHaveLength(1)
    expect(await cache.addMany({ race: 1, other: 2 }, 1)).toEqual([false, true])
    const counts = await many(20, () => cache.increment('count', 1))
    expect([new Set(counts.map(({ count }) => count)).size, await cache.get('count')]).toEqual([20, 20])
    expect(new Set(counts.map(({ expiresAt }) => Number(expiresAt))).size).toBe(1)
  })

  test('100 misses at once compute once, and a failure is not kept', async () => {
    let runs = 0
    const results = await many(100, () => cache.remember('once', 1, async () => [++runs]))
    expect([runs, new Set(results).size, await cache.remember('once', 1, () => 0)]).toEqual([1, 100, [1]])
    await expect(cache.remember('failing', 1, () => Promise.reject(new Error('no')))).rejects.toThrow('no')
    expect(await cache.remember('failing', 1, () => 'yes')).toBe('yes')
  })

  test('flush leaves locks, other stores and sessions on the same server', async () => {
    const stores = [cache, cache.store('two'), cache.open('one', settings.store)]
    for (const store of stores) await store.put('k', 1)
    await cache.lock('held', 1)
    await cache.flush()
    expect([await Promise.all(stores.map((store) => store.has('k'))), await cache.lock('held', 1)]).toEqual([
      [false, true, true],
      null,
    ])
  })

  test('hits, misses and writes are events', async () => {
    const seen = []
    for (const name of ['hit', 'miss', 'write']) {
      onTestFinished(app.events.listen(`cache.${name}`, ({ store, key }) => seen.push(`${name} ${store} ${key}`)))
    }
    for (const _ of [1, 2]) await cache.remember('told', 1, () => 1)
    expect(seen).toEqual(['miss one told', 'write one told', 'hit one told'])
  })

  if (!isShared) return

  test('8 processes racing on add have one winner for each key', async () => {
    const project = createProject({
      'config/cache.js': `export default ${JSON.stringify(settings.config.cache)}`,
      'config/database.js': `export default ${JSON.stringify(settings.config.database ?? {})}`,
      'bundles/a/routes.js': `export default (app) => app.get('/race', async (c) => {
        await app.cache.increment('ready', 5)
        while ((await app.cache.get('ready')) < 8) await new Promise((resolve) => setTimeout(resolve, 10))
        const won = []
        for (let key = 0; key < 25; key++) if (await app.cache.add(['prize', key], process.pid)) won.push(key)
        return c.json(won)
      })`,
    })
    const results = await many(8, () => run(project, ['race']))
    expect(results.map(({ stderr }) => stderr).join('')).toBe('')
    expect(results.flatMap(({ stdout }) => JSON.parse(stdout)).sort((a, b) => a - b)).toEqual([...Array(25).keys()])
  })
}

describe('the file driver', () => contract(() => ({ driver: 'file' })))

describe('the memory driver', () => contract(() => ({ driver: 'memory' }), { isShared: false }))

describe('a Keyv adapter', () => contract(() => ({ driver: 'keyv', adapter: new Map() }), { isShared: false }))

suite("Keyv's Redis adapter", redis, () =>
  contract(
    async () => {
      const [{ url }, { default: KeyvRedis }] = [await startRedis(), await import('@keyv/redis')]
      return { driver: 'keyv', adapter: () => new KeyvRedis(url) }
    },
    { isShared: false },
  ),
)

suite('the Redis driver', redis, () =>
  contract(async () => ({ driver: 'redis', url: (await startRedis()).url, timeout: '20s' })),
)

suite('the Memcached driver', memcached, () =>
  contract(async () => ({ driver: 'memcached', url: (await startMemcached()).url, timeout: '20s' })),
)

eachDatabase('the database driver', (dialect) =>
  contract(async () => {
    const { url, drop } = await createDatabase(dialect)
    return { driver: 'database', connection: 'store', database: { connections: { store: url } }, drop }
  }),
)
