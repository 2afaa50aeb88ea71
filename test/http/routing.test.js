import fc from 'fast-check'
import { beforeAll, describe, expect, test } from 'vitest'
import { Matcher } from '../../src/http/routing/matcher.ts'
import { Pattern } from '../../src/http/routing/pattern.ts'
import { ask, createApp } from '../support/app.js'

const routes = (body) => `const echo = (c) => c.json(c.req.param()); const say = (text) => (c) => c.text(text)
  export default (app) => { ${body} }`
const tagging = `const tag = (name) => async (c, next) => { await next(); c.header('x-tags', name, { append: true }) }`

describe('patterns', () => {
  let app
  beforeAll(async () => {
    app = await createApp({
      'bundles/a/routes.ts': routes(String.raw`
        app.get('/hello/{name}', echo).name('hello')
        app.get('/colon/:a/:b?', echo).name('colon')
        app.get('/archive/{year:\\d{4}}/{month?:\\d\\d}', echo).name('archive')
        app.get('/hono/:id{[0-9]+}', echo)
        app.get('/anchored/{id:^[0-9]+$}', echo)
        app.get('/feed/{name}.{format}', echo)
        app.get('/wiki/{page:.+}/edit', echo)
        app.get('/wiki/{page:.+}', echo).name('wiki')
        app.get('/files/*', echo)
        app.get('/café', echo).name('cafe')
        app.get('/100%/c#', echo).name('signs')
        app.get('/50%/{id:\\d+}', echo)
        app.get('/first/{any}', say('first'))
        app.get('/first/fixed', say('second'))
        for (const method of ['post', 'put', 'patch', 'delete', 'options']) app[method]('/verb', say(method))
        app.any('/any', (c) => c.text(c.req.method))
        app.get('/stream', (c) => c.body(new ReadableStream()))
        app.get('/{lang?:en|de}', echo)`),
    })
  })

  test.each([
    ['/hello/Ant%C3%B4nio%20%2F%2525', { name: 'Antônio /%25' }],
    ['/hello/a/', { name: 'a' }],
    ['/colon/1', { a: '1' }],
    ['/colon/1/2', { a: '1', b: '2' }],
    ['/archive/2020', { year: '2020' }],
    ['/archive/2020/05', { year: '2020', month: '05' }],
    ['/hono/12', { id: '12' }],
    ['/anchored/12', { id: '12' }],
    ['/feed/news.xml', { name: 'news', format: 'xml' }],
    ['/wiki/a/b', { page: 'a/b' }],
    ['/wiki/a/b/edit', { page: 'a/b' }],
    ['/files/a/b', { '*': 'a/b' }],
    ['/caf%C3%A9', {}],
    ['/100%25/c%23', {}],
    ['/50%25/7', { id: '7' }],
    ['/', {}],
    ['/de', { lang: 'de' }],
  ])('%s matches', async (path, params) => {
    expect(JSON.parse((await ask(app, path)).text)).toEqual(params)
  })

  test.each([
    '/hello',
    '/hello/a/b',
    '/archive/20',
    '/archive/2020/5',
    '/hono/x',
    '/fr',
    'http://localhost//evil.test/',
  ])('%s does not', async (path) => expect((await ask(app, path)).status).toBe(404))

  test('the first declared route wins', async () => {
    expect((await ask(app, '/first/fixed')).text).toBe('first')
  })

  test.each(['POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'])(
    '%s is routed, with or without a trailing slash',
    async (method) => {
      expect((await ask(app, '/verb/', { method })).text).toBe(method.toLowerCase())
      expect((await ask(app, '/any', { method })).text).toBe(method)
    },
  )

  test('a wrong method gets 405 with Allow', async () => {
    const { status, headers } = await ask(app, '/hello/a', { method: 'POST' })
    expect([status, headers.get('allow')]).toEqual([405, 'GET, HEAD'])
  })

  test("HEAD gets GET's headers and length, and does not wait for a stream", async () => {
    const { status, headers, text } = await ask(app, '/hello/é', { method: 'HEAD' })
    expect([status, headers.get('content-type'), headers.get('content-length'), text]).toEqual([
      200,
      'application/json',
      '13',
      '',
    ])
    expect((await ask(app, '/stream', { method: 'HEAD' })).headers.has('content-length')).toBe(false)
  })

  test('builds URLs', () => {
    const { router } = app
    expect(router.url('hello', { name: 'A/b c', page: 2, t: ['x', 'y'], none: null })).toBe(
      '/hello/A%2Fb%20c?page=2&t=x&t=y',
    )
    expect([router.url('colon', { a: 0 }), router.url('wiki', { page: 'a/b?' }), router.url('cafe')]).toEqual([
      '/colon/0',
      '/wiki/a/b%3F',
      '/caf%C3%A9',
    ])
    expect(router.url('signs', { at: new Date(0) })).toBe('/100%25/c%23?at=1970-01-01T00%3A00%3A00.000Z')
    expect(() => router.url('hello')).toThrow('needs a value for "name"')
    expect(() => router.url('archive', { year: 'x' })).toThrow('does not take "x"')
    expect(() => router.url('helo')).toThrow('Did you mean "hello"?')
  })

  test('any text comes back from the URL that was built for it', async () => {
    const text = fc.string({ unit: 'binary', minLength: 1 }).filter((name) => !/^\.\.?$/.test(name))
    const roundTrip = fc.asyncProperty(fc.oneof(text, fc.stringMatching(/^[%25f/+?#a]{1,8}$/)), async (name) => {
      expect(JSON.parse((await ask(app, app.router.url('hello', { name }))).text)).toEqual({ name })
    })
    await fc.assert(roundTrip, { seed: 1, numRuns: 200 })
  })
})

describe('later bundles', () => {
  let app
  const tags = async (path, init) => (await ask(app, path, init)).headers.get('x-tags')
  beforeAll(async () => {
    app = await createApp({
      'bundles/a/config/app.ts': `${tagging}
        export default { middlewares: { route: { auth: tag('auth'), group: tag('group'), extra: tag('extra'), off: tag('off'), role: 'Role' } } }`,
      'bundles/a/middlewares/RoleMiddleware.ts': `import { Middleware } from 'varve'
        export default class extends Middleware { handle(c, next, ...roles) { return c.json(roles) } }`,
      'bundles/a/routes.ts': routes(`
        app.get('/posts/{id}', say('a')).name('post').add('auth', 'off')
        app.get('/posts/{rest:.+}', say('rest'))
        app.get('/open', say('a')).add('auth')
        app.get('/gone', say('a')).name('gone')
        app.any('/both', say('a')).add('auth')
        app.get('/role', say('a')).add('role:admin, editor')
        app.group('/admin', (app) => {
          app.group('/deep', () => app.get('/', say('deep')).add('extra')).add('auth')
          app.get('/login', say('login')).without('group')
        }).add('group')`),
      'bundles/b/config/app.ts': 'export default { middlewares: { route: { off: false } } }',
      'bundles/b/routes.ts': routes(`
        app.get('/posts/:slug', echo).add('extra')
        app.get('/open', say('b')).without()
        app.post('/both', say('b'))
        app.remove('GET', '/gone')`),
    })
  })

  test('a replacement keeps its place, name and middlewares, and the names that they know its parameters by', async () => {
    expect((await ask(app, '/posts/1')).text).toBe('{"id":"1","slug":"1"}')
    expect(await tags('/posts/1')).toBe('extra, auth')
    expect([app.router.url('post', { id: 1 }), app.router.url('post', { slug: 2 })]).toEqual(['/posts/1', '/posts/2'])
  })

  test('unless it says otherwise', async () => {
    expect(await tags('/open')).toBeNull()
  })

  test('one method of an `any` route can be replaced', async () => {
    expect([(await ask(app, '/both')).text, (await ask(app, '/both', { method: 'POST' })).text]).toEqual(['a', 'b'])
    expect(await tags('/both', { method: 'POST' })).toBe('auth')
  })

  test('a route can be removed', async () => {
    expect([(await ask(app, '/gone')).status, app.router.has('gone')]).toEqual([404, false])
  })

  test('groups nest, outermost middleware first', async () => {
    expect([await tags('/admin/deep'), await tags('/admin/login')]).toEqual(['extra, auth, group', null])
  })

  test('a middleware takes arguments', async () => {
    expect((await ask(app, '/role')).text).toBe('["admin","editor"]')
  })
})

test('a replaced app middleware keeps its position, and false removes one', async () => {
  const app = await createApp({
    'bundles/a/config/app.ts': `${tagging}; export default { middlewares: { app: { one: tag('1'), two: tag('2'), three: tag('3') } } }`,
    'bundles/b/config/app.ts': `${tagging}; export default { middlewares: { app: { four: tag('4'), one: tag('new'), three: false } } }`,
  })
  expect((await ask(app, '/nowhere')).headers.get('x-tags')).toBe('4, 2, new')
})

test('the tree finds what trying each pattern in order would', () => {
  const segment = fc.constantFrom('a', 'b', '{}', '{}.b', 'a-{}', '{:a|b}', '{:.+}')
  const paths = fc.tuple(fc.array(segment, { maxLength: 3 }), fc.constantFrom('', '', '/*', '/{last?}'))
  const patterns = fc
    .array(paths, { maxLength: 8 })
    .map((list) =>
      list.map(
        ([segments, end]) =>
          new Pattern(segments.map((text, index) => `/${text.replace('{', `{p${index}`)}`).join('') + end),
      ),
    )
  const request = fc
    .array(fc.constantFrom('a', 'b', 'c', 'a.b', 'a-b', ''), { maxLength: 4 })
    .map((segments) => `/${segments.join('/')}`)
  const agree = fc.property(patterns, request, (all, path) => {
    const match = new Matcher(all.map((pattern) => ({ pattern, info: { method: 'GET' } }))).match('GET', path)
    const first = all.find((pattern) => pattern.match(path))
    expect([match?.route.pattern.path, match?.values]).toEqual([first?.path, first?.match(path)])
  })
  fc.assert(agree, { seed: 2, numRuns: 3000 })
})
