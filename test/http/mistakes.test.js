import { once } from 'node:events'
import { get } from 'node:http'
import { text } from 'node:stream/consumers'
import { describe, expect, test, vi } from 'vitest'
import { ask, createApp, createProject, run, serve } from '../support/app.js'

const routes = (source) => ({
  'bundles/a/routes.ts': `import { Controller } from 'varve'; export default (app) => { ${source} }`,
})

test.each([
  [
    'middlewares in a list',
    { 'bundles/a/config/app.ts': 'export default { middlewares: { app: [] } }' },
    /must be an object.*a\/config/s,
  ],
  [
    'middlewares with no level',
    { 'bundles/a/config/app.ts': 'export default { middlewares: [] }' },
    /must be an object/,
  ],
  [
    'providers in a list',
    { 'bundles/a/config/app.ts': "export default { providers: ['X'] }" },
    /app.providers must be/,
  ],
  [
    'a middleware with no handle()',
    {
      'bundles/a/config/app.ts': "export default { middlewares: { app: { x: 'X' } } }",
      'bundles/a/middlewares/XMiddleware.ts':
        "import { Middleware } from 'varve'; export default class extends Middleware {}",
    },
    /handle\(c, next\).*XMiddleware/s,
  ],
  ['a class as a handler', routes("app.get('/', class extends Controller {})"), /'Controller:action'/],
  ['an optional part in brackets', routes("app.get('/a[/{id}]', (c) => c.text(''))"), /\{name\?\}/],
])('%s stops the boot', async (_, files, message) => {
  await expect(createApp(files)).rejects.toThrow(message)
})

test.each([
  ["() => 'text'", 'c.text()'],
  ['() => ({ status: 200 })', 'c.json()'],
  ["(c) => c.var.app.request.validate({ a: 'required' })", 'Standard Schema'],
  ["() => app.router.url('home', 5)", 'in an object'],
  ["() => app.cache.remember('key', () => 1)", 'not a duration'],
])('the handler %s fails with the cause', async (handler, cause) => {
  const app = await createApp(routes(`app.get('/', ${handler}).name('home')`))
  expect([(await ask(app, '/')).status, app.logged[0].err.message]).toEqual([500, expect.stringContaining(cause)])
})

test('a URL carries nested values as the query reads them', async () => {
  const app = await createApp(routes("app.get('/', (c) => c.json(c.var.app.request.query)).name('home')"))
  const query = { filter: { tags: ['a', 'b'], by: 'Ann' }, rows: [{ id: '1' }, { id: '2' }] }
  expect(JSON.parse((await ask(app, app.router.url('home', query))).text)).toEqual(query)
})

describe('a failed promise that nothing awaits', () => {
  const project = createProject(
    routes("app.get('/slip', (c) => { Promise.reject(new Error('lost')); return c.text('ok') })"),
  )

  test('is logged, and the server goes on', async () => {
    const server = await serve(project)
    await fetch(`${server.url}/slip`)
    await vi.waitUntil(() => /lost.*nothing awaited it/.test(server.stderr), 10_000)
    expect([(await fetch(`${server.url}/slip`)).status, await server.stop()]).toEqual([200, 0])
  })

  test('fails a task', async () => {
    expect(await run(project, ['slip'])).toMatchObject({ code: 1, stderr: expect.stringContaining('lost') })
  })
})

test('a service that is first asked for after the response is still disposed', async () => {
  const app = await createApp(
    routes(`app.scoped('lease', () => 1, { dispose: () => app.log.info('disposed') })
      app.get('/', (c) => { setTimeout(() => c.var.app.lease); return c.text('ok') })`),
  )
  await ask(app, '/')
  await vi.waitFor(() => expect(app.logged).toMatchObject([{ msg: 'disposed' }]), 10_000)
})

test('a whole URL in the request line does not make a request secure', async () => {
  const { url } = await serve(createProject(routes("app.get('/', (c) => c.json(c.var.app.request.secure))")))
  const [response] = await once(get(url, { path: url.replace('http', 'https') }), 'response')
  expect(await text(response)).toBe('false')
})
