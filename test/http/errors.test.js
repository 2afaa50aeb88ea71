import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { ask, createApp, createProject, serve } from '../support/app.js'

const files = {
  'bundles/a/routes.ts': `export default (app) => {
    app.get('/fail', 'A:fail')
    app.get('/string', () => { throw 'secret detail' })
    app.get('/log', (c) => { c.var.app.log.info('hello'); return c.text('') })
  }`,
  'bundles/a/models/AModel.ts': "import { Model } from 'varve'; export default class extends Model {}",
  'bundles/a/controllers/AController.ts': `import { Controller } from 'varve'
    export default class extends Controller {
      async fail() {
        this.response.header('cache-control', 'max-age=60').header('content-type', 'text/csv')
        await this.A.db().raw('select 4711 as answer where ? is not null', ['<script>z</script>'])
        throw new Error('secret <script>detail</script>') // the line that failed
      }
    }`,
}
const accepting = (accept) => ({ headers: { accept } })

describe('in production', () => {
  test.each([
    ['text/html', 'text/html', '<h1>Internal Server Error</h1>'],
    ['application/json', 'application/json', '"status": 500'],
    ['application/xml', 'application/xml', '<status>500</status>'],
  ])('%s gives nothing away', async (accept, type, content) => {
    const app = await createApp(files)
    for (const path of ['/fail', '/string']) {
      const { status, headers, text } = await ask(app, path, accepting(accept))
      expect([status, headers.get('content-type').split(';')[0], headers.get('cache-control')]).toEqual([
        500,
        type,
        null,
      ])
      expect(text).toContain(content)
      expect(text).not.toMatch(/secret|Controller|4711/)
      expect(app.logged.at(-1)).toMatchObject({ name: 'error', requestId: headers.get('x-request-id'), path })
      expect(app.logged.at(-1).err.message).toContain('secret')
    }
  })

  test('a bundle can override an action or just add its template', async () => {
    const app = await createApp({
      ...files,
      'bundles/b/templates/controllers/Error/notFound.njk': 'Lost: {{ status }}',
      'bundles/b/controllers/ErrorController.ts': `import { override } from 'varve'
        export default override((Base) => class extends Base { notAllowed(error) { return 'No: ' + error.headers.allow } })`,
    })
    expect(await ask(app, '/nowhere')).toMatchObject({ status: 404, text: 'Lost: 404' })
    expect(JSON.parse((await ask(app, '/nowhere', accepting('application/json'))).text).status).toBe(404)
    expect(await ask(app, '/fail', { method: 'POST' })).toMatchObject({ status: 405, text: 'No: GET, HEAD' })
    expect(app.logged).toEqual([])
  })

  test('a failing error page gives way to plain text', async () => {
    const app = await createApp({ ...files, 'bundles/b/templates/controllers/Error/error.njk': '{% broken %}' })
    expect(await ask(app, '/string')).toMatchObject({ status: 500, text: '500 Internal Server Error' })
    expect(app.logged.map((line) => line.msg)).toEqual(['A request failed', 'The error page failed'])
  })

  test('app.error.log can be false', async () => {
    const app = await createApp(files, { config: { app: { error: { log: false } } } })
    expect([(await ask(app, '/string')).status, app.logged]).toEqual([500, []])
  })
})

describe('in debug', () => {
  test("the page shows the source and the request's queries, as text", async () => {
    const app = await createApp(files, { config: { app: { displayErrorDetails: true } } })
    const { status, text } = await ask(app, '/fail?q=<script>x</script>', {
      headers: { 'x-a': '<script>y</script>', cookie: 'id=hush' },
    })
    expect([app.debug, status]).toEqual([true, 500])
    for (const part of ['the line that failed', 'select 4711 as answer where ? is not null ['])
      expect(text).toContain(part)
    expect(text).not.toMatch(/<script>(detail|x|y|z)|hush/)
    expect(JSON.parse((await ask(app, '/fail', accepting('application/json'))).text).queries).toEqual([
      'select 4711 as answer where ? is not null',
    ])
  })
})

test.each(['twig', 'njk'])('in debug, an error while a %s template runs shows its line', async (extension) => {
  const app = await createApp(
    {
      'bundles/a/routes.ts': "export default (app) => app.get('/', async (c) => c.html(await app.view.render('t')))",
      [`bundles/a/templates/t.${extension}`]: "{# the line above #}\n{{ this.url('nowhere') }}",
    },
    { config: { app: { displayErrorDetails: true } } },
  )
  const { text } = await ask(app, '/')
  for (const part of ['No route has the name', 'the line above']) expect(text).toContain(part)
})

describe('logs', () => {
  test("a request's lines carry its id", async () => {
    const app = await createApp(files)
    const { headers } = await ask(app, '/log', { headers: { 'x-request-id': 'forged' } })
    expect(app.logged).toMatchObject([{ msg: 'hello', requestId: headers.get('x-request-id') }])
    expect(app.logged[0].requestId).not.toBe('forged')
  })

  test('an error is written out under `err` or `error`, and a wrong level is named', async () => {
    const app = await createApp({})
    app.log.error({ err: new Error('one'), error: new Error('two') })
    expect(app.logged).toMatchObject([{ err: { message: 'one' }, error: { message: 'two' } }])
    const other = await createApp({}, { config: { loggers: { audit: { level: 'warning' } } } })
    expect(() => other.log.logger('audit')).toThrow('"warning", which is no level')
  })

  test('a named logger writes to its file, without secrets', async () => {
    const app = await createApp(
      { 'config/loggers.ts': "export default { audit: { to: 'logs/audit.log', redact: ['iban'] } }" },
      { config: { loggers: {} } },
    )
    const details = {
      user: { list: [{ newPassword: 'hush', iban: 'hush', name: 'Ann\n' }] },
      url: '/reset?token=hush&page=1',
    }
    app.log.logger('audit').child({ authorization: 'hush' }).info(details, 'At postgres://app:hush@db/x')
    const text = readFileSync(join(app.pathStorage, 'logs/audit.log'), 'utf8')
    expect(text).not.toContain('hush')
    expect(JSON.parse(text)).toMatchObject({
      user: { list: [{ name: 'Ann\n' }] },
      msg: 'At postgres://app:[redacted]@db/x',
    })
    expect(() => app.log.logger('audti')).toThrow('"audit"')
  })
})

test("a table model's error is the visitor's if their input caused it", async () => {
  const app = await createApp({
    'bundles/a/models/TagModel.ts': `import { column, TableModel } from 'varve'
      export default class extends TableModel({ columns: { id: column.id(), name: column.string({ maxLength: 3, unique: true }) } }) {}`,
    'bundles/a/routes.ts': `export default (app) => {
      const { Tag } = app.registry.models
      app.post('/', async (c) => c.json(await Tag.build().fill(c.var.app.request.body).save()))
      app.get('/', async (c) => c.json(await Tag.query().orderBy('id', c.req.query('order')).all()))
    }`,
  })
  await app.database.connection().raw('create table tags (id integer primary key, name text unique)')
  const post = async (body) => {
    const headers = { 'content-type': 'application/json' }
    const { status, text } = await ask(app, '/', { method: 'POST', headers, body: JSON.stringify(body) })
    return status === 422 ? JSON.parse(text).errors.name[0] : status
  }
  expect([await post({ name: 'a' }), await post({ name: 'a' }), await post({ name: 'long' }), await post({})]).toEqual([
    200,
    'This is taken already.',
    expect.stringContaining('3'),
    500,
  ])
  expect(await ask(app, '/?order=up')).toMatchObject({ status: 400, text: expect.stringContaining('sort direction') })
})

test('a body that fails while it is sent is logged, and one that the client leaves is not', async () => {
  const routes = `export default (app) => app.get('/{how}', (c) => new Response(new ReadableStream({
    start(stream) {
      stream.enqueue(Buffer.from('a'))
      if (c.req.param('how') === 'fail') setTimeout(() => stream.error(new Error('disk gone')), 20)
    },
  })))`
  const server = await serve(createProject({ 'bundles/a/routes.js': routes }))
  await (await fetch(`${server.url}/wait`)).body.cancel()
  await expect(fetch(`${server.url}/fail`).then((response) => response.text())).rejects.toThrow()
  await server.stop()
  expect(server.stderr.match(/.*The body of a response failed.*/g)).toEqual([expect.stringContaining('disk gone')])
})
