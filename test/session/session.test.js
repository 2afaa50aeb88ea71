import { readdirSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import { Client } from 'varve/testing'
import { beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest'
import { createApp } from '../support/app.js'

const files = {
  'bundles/a/routes.ts': `export default (app) => {
    app.value('steps', new Map())
    app.get('/do/{id}', async (c) => c.json((await app.steps.get(c.req.param('id'))(c.var.app)) ?? null))
  }`,
  'bundles/a/templates/t.twig': '[{{ this.session.name }}]',
}

let app
beforeAll(async () => {
  app = await createApp(files)
})

/** A visitor. Each call is one request, which runs the function with the request's app. */
function visitor(to = app, origin = 'http://localhost') {
  const client = new Client(origin, to.fetch)
  const visit = async (step, headers) => {
    const id = String(to.steps.size)
    to.steps.set(id, step)
    return (await client.get(`/do/${id}`, { headers })).json()
  }
  return Object.assign(visit, {
    client,
    cookie: () => client.cookies.getCookieString(origin),
    setCookie: () => client.page.headers.get('set-cookie'),
  })
}

const all = async ({ session }) => session.load().then(() => session.values)

/** A request that stops halfway until it is let go. */
async function slow(visit, before, after) {
  let [reached, release] = []
  const [halfway, released] = [
    new Promise((resolve) => (reached = resolve)),
    new Promise((resolve) => (release = resolve)),
  ]
  const done = visit(async (app) => {
    await before(app)
    reached()
    await released
    await after(app)
  })
  await halfway
  await new Promise((resolve) => setTimeout(resolve, 2))
  return () => {
    release()
    return done
  }
}

describe('a session', () => {
  test('keeps values of any type for one visitor', async () => {
    const [ann, bob] = [visitor(), visitor()]
    await ann(({ session }) => session.set('cart', new Map([['at', new Date(5)]])))
    expect(await ann(async ({ session }) => (await session.get('cart')).get('at').getTime())).toBe(5)
    expect(ann.client.page.headers.get('cache-control')).toBe('private, no-cache')
    expect(await bob(({ session }) => session.get('cart', 'none'))).toBe('none')
    await ann(({ session }) => session.delete('cart'))
    expect(await ann(all)).toEqual({})
  })

  test('has a cookie that holds only a random id, which the store does not hold', async () => {
    const [plain, secure] = [visitor(), visitor(app, 'https://localhost')]
    for (const visit of [plain, secure]) await visit(({ session }) => session.set('a', 1))
    expect(plain.setCookie()).toMatch(/^varve_session=[\w-]{43}; Path=\/; HttpOnly; SameSite=Lax$/)
    expect(secure.setCookie()).toContain('; Secure')

    const folder = join(app.pathStorage, 'sessions')
    const stored = readdirSync(folder, { recursive: true }).filter((name) => statSync(join(folder, name)).isFile())
    expect(stored.length).toBeGreaterThan(1)
    const id = (await plain.cookie()).split('=')[1]
    expect(stored.map((name) => name + readFileSync(join(folder, name), 'latin1')).join()).not.toContain(id)
  })

  test('that is not touched costs no store I/O and no cookie', async () => {
    const own = await createApp(files)
    const open = vi.spyOn(own.cache, 'open')
    const visit = visitor(own)
    await visit(() => 1, { cookie: `varve_session=${'a'.repeat(43)}` })
    expect([open.mock.calls.length, visit.setCookie()]).toEqual([0, null])
    await visit(all)
    expect([open.mock.calls.length, visit.setCookie()]).toEqual([1, null])
  })

  test.each(['a'.repeat(43), '../../x', ''])('does not adopt the id "%s"', async (id) => {
    const visit = visitor()
    await visit(({ session }) => session.set('a', 1), { cookie: `varve_session=${id}` })
    expect(await visit.cookie()).not.toBe(`varve_session=${id}`)
    expect([await visit(all), await visit(all, { cookie: `varve_session=${id}` })]).toEqual([{ a: 1 }, {}])
  })

  test('is readable in templates once it is loaded', async () => {
    const visit = visitor()
    await visit(({ session }) => session.set('name', '<A>'))
    expect(await visit(({ view }) => view.render('t'))).toBe('[]')
    expect(await visit(({ view, session }) => session.load().then(() => view.render('t')))).toBe('[&lt;A&gt;]')
  })

  test('regenerate moves it, and destroy ends it', async () => {
    const visit = visitor()
    await visit(({ session }) => session.set('a', 1))
    const first = await visit.cookie()
    await visit(({ session }) => session.regenerate())
    const second = await visit.cookie()
    expect([await visit(all), await visit(all, { cookie: first })]).toEqual([{ a: 1 }, {}])

    await visit(({ session }) => session.destroy())
    expect([await visit.cookie(), await visit(all, { cookie: second })]).toEqual(['', {}])
  })

  test('what is set after destroy goes into a new one', async () => {
    const visit = visitor()
    await visit(({ session }) => session.set('a', 1))
    await visit(({ session }) => [session.destroy(), session.set('b', 2)])
    expect(await visit(all)).toEqual({ b: 2 })
  })

  test('expires when idle, and not while it is used', async () => {
    vi.useFakeTimers({ toFake: ['Date'] })
    onTestFinished(vi.useRealTimers)
    const visit = visitor()
    await visit(({ session }) => session.set('a', 1))
    for (const [minutes, expected] of [
      [100, { a: 1 }],
      [100, { a: 1 }],
      [121, {}],
    ]) {
      vi.setSystemTime(Date.now() + minutes * 60_000)
      expect(await visit(all)).toEqual(expected)
    }
  })

  test('survives a flush of the cache', async () => {
    const visit = visitor()
    await visit(({ session }) => session.set('a', 1))
    await app.cache.flush()
    expect(await visit(all)).toEqual({ a: 1 })
  })

  test('fails loudly when it cannot be saved', async () => {
    const visit = visitor()
    let late
    await visit(({ session }) => {
      late = session
    })
    expect(() => late.set('a', 1)).toThrow('after the response')
    await visit(({ session }) => session.set('a', () => {}), { accept: 'application/json' })
    expect(visit.client.page.status).toBe(500)
  })
})

describe('a slow request', () => {
  test('saves only the keys that it changed', async () => {
    const visit = visitor()
    await visit(({ session }) => session.set('a', 'old'))
    const finish = await slow(visit, all, ({ session }) => session.set('b', 'slow'))
    await visit(({ session }) => session.set('a', 'new'))
    await finish()
    expect(await visit(all)).toEqual({ a: 'new', b: 'slow' })
  })

  test.each([
    ['had read it', all],
    ['had not read it', () => {}],
  ])('that %s does not bring back a destroyed session', async (_, before) => {
    const visit = visitor()
    await visit(({ session }) => session.set('user', 1))
    const cookie = await visit.cookie()
    const finish = await slow(visit, before, ({ session }) => session.set('user', 1))
    await visit(({ session }) => session.destroy())
    await finish()
    expect([await visit(all), await visit(all, { cookie })]).toEqual([{}, {}])
  })

  test('twenty at once lose no key', async () => {
    const visit = visitor()
    await visit(({ session }) => session.set('start', 1))
    await Promise.all(Array.from({ length: 20 }, (_, key) => visit(({ session }) => session.set(`k${key}`, key))))
    expect(Object.keys(await visit(all))).toHaveLength(21)
  })
})

describe('signed cookies', () => {
  const sign = async (to) => {
    const visit = visitor(to)
    await visit(({ response }) => void response.cookie('a', 'é; 1', { signed: true }))
    return visit.cookie()
  }
  const read = (to, cookie, name = 'a') => visitor(to)(({ request }) => request.signedCookie(name), { cookie })

  test('cannot be changed, or moved to another name', async () => {
    const cookie = await sign(app)
    expect(await read(app, cookie)).toBe('é; 1')
    expect([
      await read(app, `${cookie}0`),
      await read(app, 'a=1'),
      await read(app, `b${cookie.slice(1)}`, 'b'),
    ]).toEqual([null, null, null])
  })

  test('use a key that is made once, for the owner alone', async () => {
    const cookie = await sign(app)
    expect(statSync(join(app.pathStorage, 'app.key')).mode & 0o777).toBe(0o600)
    expect(await read(await createApp(files, { pathStorage: app.pathStorage }), cookie)).toBe('é; 1')
    expect(await read(await createApp(files), cookie)).toBeNull()
  })

  test('use APP_KEY where it is set', async () => {
    const withKey = () => createApp({ ...files, '.env': `APP_KEY=${'k'.repeat(32)}` })
    const [one, two] = [await withKey(), await withKey()]
    expect(await read(two, await sign(one))).toBe('é; 1')
    expect(() => statSync(join(one.pathStorage, 'app.key'))).toThrow('ENOENT')
  })
})
