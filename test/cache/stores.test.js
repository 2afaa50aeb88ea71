import { once } from 'node:events'
import { mkdirSync, readdirSync, statSync, writeFileSync } from 'node:fs'
import { hostname } from 'node:os'
import { join } from 'node:path'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { createApp, createProject, run, start } from '../support/app.js'
import { createDatabase, eachDatabase } from '../support/databases.js'
import { memcached, redis, startMemcached, startRedis } from '../support/servers.js'
import { suite } from '../support/suite.js'

function filesOf({ pathStorage }) {
  const folder = join(pathStorage, 'cache')
  const paths = readdirSync(folder, { recursive: true }).map((name) => join(folder, name))
  return paths.filter((path) => statSync(path).isFile() && !path.endsWith('.swept'))
}

describe('files', () => {
  test.each(['', 'nonsense', '1||[{"cut', '2||[1]'])(
    'the corrupt entry "%s" is a miss, and can be added over',
    async (text) => {
      const app = await createApp({})
      await app.cache.put('k', 1)
      const [file] = filesOf(app)
      expect(statSync(file).mode & 0o777).toBe(0o600)
      writeFileSync(file, text)
      expect([await app.cache.get('k', 'miss'), await app.cache.add('k', 2), await app.cache.get('k')]).toEqual([
        'miss',
        true,
        2,
      ])
    },
  )

  test('expired ones, and drafts that were left behind, are swept', async () => {
    const app = await createApp({})
    await app.cache.put('old', 1, 1)
    writeFileSync(`${filesOf(app)[0]}.left.tmp`, '')
    await app.cache.putMany({ lasting: 1 }, '1d')
    await app.cache.put('for ever', 1)
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 11 * 60_000 })
    onTestFinished(vi.useRealTimers)
    await app.cache.put('new', 1, 1)
    await app.close()
    expect(filesOf(app)).toHaveLength(3)
  })

  test('a writer that is killed leaves a whole entry, and blocks nobody', async () => {
    const project = createProject({
      'bundles/a/routes.js': `export default (app) => app.get('/write', async () => {
        for (let round = 0; ; round++) {
          await app.cache.put('k', String(round % 10).repeat(500_000))
          if (round === 3) console.log('writing')
        }
      })`,
    })
    const app = await createApp({}, { pathStorage: join(project, 'storage') })
    for (const _ of [1, 2, 3]) {
      const { child, exited } = start(project, ['write'])
      await once(child.stdout, 'data')
      child.kill('SIGKILL')
      await exited
      expect(new Set(await app.cache.get('k')).size).toBe(1)
      expect(await app.cache.put('k', 'mine')).toBe(true)

      // The same for certain: the mutex of a process that is gone.
      const mutex = `${filesOf(app).find((file) => /[\da-f]{64}$/.test(file))}.mutex`
      mkdirSync(mutex)
      writeFileSync(join(mutex, [Date.now(), child.pid, hostname(), 'x'].join(',')), '')
      expect(await app.cache.delete('k')).toBe(true)
    }
  })

  test('cache:clear empties a store', async () => {
    const project = createProject({})
    const app = await createApp({}, { pathStorage: join(project, 'storage') })
    await app.cache.put('k', 1)
    expect((await run(project, ['cache:clear', 'memry'])).stderr).toContain('"memory"')
    expect(await app.cache.has('k')).toBe(true)
    expect(await run(project, ['cache:clear'])).toMatchObject({ code: 0, stdout: 'Cleared the store "file".\n' })
    expect(await app.cache.has('k')).toBe(false)
  })
})

test('memory is bounded', async () => {
  const store = (await createApp({})).cache.open('small', { driver: 'memory', maxEntries: 3, maxSize: 1000 })
  await store.putMany({ a: 1, b: 2, c: 3, d: 4, huge: 'x'.repeat(2000) })
  expect(await store.getMany(['a', 'b', 'c', 'd', 'huge'])).toEqual([undefined, 2, 3, 4, undefined])
})

test('what cannot be a key, a value or a driver is a clear error, and a class can be described', async () => {
  const { cache } = await createApp({})
  class Money {
    cents = 5
  }
  await expect(cache.get({ id: undefined })).rejects.toThrow('cannot hold undefined')
  await expect(cache.put('k', { price: new Money() })).rejects.toThrow(/cannot be stored.*\.price/)
  await expect(cache.put('k', [new (class Page extends Array {})()])).rejects.toThrow('holds a Page')
  await expect(cache.put('k', Object.assign([1], { total: 9 }))).rejects.toThrow('"total" of its Array')
  await expect(cache.put('k', 1, 'soon')).rejects.toThrow('not a duration')
  expect(() => cache.open('x', { driver: 'reddis' })).toThrow('Did you mean "redis"?')

  cache.addType('Money', {
    reduce: (value) => (value instanceof Money ? [value.cents] : undefined),
    revive: ([cents]) => Object.assign(new Money(), { cents }),
  })
  await cache.put('k', { price: new Money() })
  expect(await cache.get('k')).toStrictEqual({ price: new Money() })
})

eachDatabase('a database store', (dialect) => {
  test('can be used inside a transaction, and on a server stays out of it', async () => {
    const { url, drop } = await createDatabase(dialect)
    const app = await createApp({}, { config: { database: { connections: { main: url } } } })
    onTestFinished(() => app.close().then(drop))
    const store = app.cache.open('db', { driver: 'database', failOpen: false })
    const work = app.database.transaction(async () => {
      expect(await store.add('k', 1)).toBe(true)
      throw new Error('undo')
    })
    await expect(work).rejects.toThrow('undo')
    expect(await store.has('k')).toBe(dialect !== 'sqlite')
  })
})

for (const [driver, needs, startServer] of [
  ['redis', redis, startRedis],
  ['memcached', memcached, startMemcached],
]) {
  suite(`when ${driver} goes away`, needs, () => {
    test.each([
      ['stopped', 'stop', 'start'],
      ['frozen', 'freeze', 'thaw'],
    ])('%s: the cache falls through, a strict store and a lock throw, and all recover', async (_, away, back) => {
      const server = await startServer()
      const app = await createApp({})
      const config = { driver, url: server.url, timeout: '500ms' }
      const [cache, strict] = [app.cache.open('a', config), app.cache.open('b', { ...config, failOpen: false })]
      await vi.waitUntil(() => cache.put('k', 1), 10_000)

      await server[away]()
      expect([
        await cache.get('k', 'miss'),
        await cache.put('k', 2),
        await cache.remember('k', 1, () => 3),
        await cache.flush(),
      ]).toEqual(['miss', false, 3, false])
      await expect(strict.put('k', 1)).rejects.toMatchObject({ code: 'E_STORE_DOWN' })
      await expect(cache.lock('k', 1)).rejects.toMatchObject({ code: 'E_STORE_DOWN' })
      expect(app.logged).toHaveLength(1)

      await server[back]()
      await vi.waitUntil(() => cache.put('k', 4), 20_000)
      expect(await cache.get('k')).toBe(4)
    })
  })
}

test('a delete is not undone by a computation that began before it', async () => {
  const { cache } = await createApp({})
  let finish
  const early = cache.remember('k', 1, () => new Promise((resolve) => (finish = resolve)))
  await vi.waitUntil(() => finish, 10_000)
  await cache.delete('k')
  expect(await cache.remember('k', 1, () => 'new')).toBe('new')
  finish('old')
  expect([await early, await cache.get('k')]).toEqual(['old', 'new'])
})
