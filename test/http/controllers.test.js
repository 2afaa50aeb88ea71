import { beforeAll, describe, expect, test } from 'vitest'
import { ask, createApp } from '../support/app.js'

const actions = {
  string: "return '<b>hi</b>'",
  object: "this.response.status(201).header('X-A', 'b'); return { a: [1] }",
  raw: "this.response.cookie('a', 'b c;').header('x-a', 'b'); return new Response('own', { status: 202 })",
  immutable: "return Response.redirect('http://localhost/x')",
  redirect: "this.response.redirect('/é x\\r\\nSet-Cookie: a=b')",
  header: "this.response.header('x-a', 'a\\r\\nb'); return 'sent'",
  hono: "this.context.header('x-a', 'b'); this.context.status(201); return 'sent'",
  number: 'return 5',
  forbid: "this.abort(403, 'Not <yours>')",
  own: "this.set('name', '<Ann>')",
  sibling: "this.set({ name: 'x' }); return this.view.template('own')",
  other: "this.view.controller('OtherController').template('page')",
  rooted: "this.view.template('partials/page')",
  lower: "this.view.template('hidden').bundle('a')",
  typed: "this.set({ name: '<Ann>' }); this.view.template('own').type('text/plain')",
  declared:
    "this.set({ name: '\"' }); this.response.header('Content-Type', 'application/json'); this.view.template('own')",
  empty: 'this.response.status(204)',
  buffer: "this.view.type('image/png'); return Buffer.from('hi')",
  blob: "return new Blob(['hi'], { type: 'text/csv' })",
  stream: "return new Blob(['hi']).stream()",
  readable: "return (await import('node:stream')).Readable.from([Buffer.from('hi')])",
  collections: "return { set: new Set([1]), map: new Map([['a', 5n]]), page: { total: 1, *[Symbol.iterator]() {} } }",
  cookies: "return [this.request.cookie('a'), this.request.cookie('constructor'), this.request.header('X-B')]",
}

let app
beforeAll(async () => {
  app = await createApp({
    'bundles/a/controllers/TController.ts': `import { Controller } from 'varve'
      export default class extends Controller {
        ${Object.entries(actions)
          .map(([name, body]) => `async ${name}() { ${body} }`)
          .join('\n')}
        params(first: string, second = 'none') { return [first, second, this.request.params] }
      }`,
    'bundles/a/controllers/admin/StepsController.ts': `import { Controller } from 'varve'
      export default class extends Controller {
        steps = []
        async initialize() { await null; this.steps.push('initialize') }
        async beforeAction(action) {
          this.steps.push('before ' + action)
          if (this.request.query.stop) return this.response.text('stopped', 401)
          if (this.request.query.away) this.response.redirect('/login')
        }
        index() { this.steps.push('action') }
        async afterAction(action) { await null; this.steps.push('after ' + action); this.set({ steps: this.steps }) }
      }`,
    'bundles/a/routes.ts': `import { cors } from 'hono/cors'
      import { etag } from 'hono/etag'
      import { basicAuth } from 'hono/basic-auth'
      import { setCookie } from 'hono/cookie'
      export default (app) => {
        for (const name of ${JSON.stringify(Object.keys(actions))}) app.get('/' + name, 'TController:' + name)
        app.get('/params/{a}/{b?}', 'T:params')
        app.get('/steps', 'admin/Steps')
        app.get('/wrapped', cors(), etag(), (c, next) => { setCookie(c, 'h', '1'); return next() }, 'T:string')
        app.get('/guarded', 'T:string').add(basicAuth({ username: 'a', password: 'b' }))
        app.get('/env', (c) => c.text(c.var.app.env + c.var.app.request.path))
        app.get('/silent', () => {})
      }`,
    'bundles/a/templates/controllers/T/own.njk': 'Hi {{ name }}',
    'bundles/a/templates/controllers/T/json/own.njk': '"{{ name }}"',
    'bundles/a/templates/controllers/T/hidden.njk': 'from a',
    'bundles/a/templates/controllers/Other/page.njk': 'other',
    'bundles/a/templates/partials/page.njk': 'partial',
    'bundles/a/templates/controllers/admin/Steps/index.njk': '{{ steps|join(", ") }}',
    'bundles/b/templates/controllers/T/hidden.njk': 'from b',
  })
})

describe('what an action gives', () => {
  test.each([
    ['/string', 200, 'text/html; charset=utf-8', '<b>hi</b>'],
    ['/object', 201, 'application/json', '{"a":[1]}'],
    ['/own', 200, 'text/html; charset=utf-8', 'Hi &lt;Ann&gt;'],
    ['/sibling', 200, 'text/html; charset=utf-8', 'Hi x'],
    ['/other', 200, 'text/html; charset=utf-8', 'other'],
    ['/rooted', 200, 'text/html; charset=utf-8', 'partial'],
    ['/lower', 200, 'text/html; charset=utf-8', 'from a'],
    ['/typed', 200, 'text/plain; charset=utf-8', 'Hi <Ann>'],
    ['/declared', 200, 'application/json', 'Hi \\"'],
    ['/empty', 204, null, ''],
    ['/buffer', 200, 'image/png', 'hi'],
    ['/blob', 200, 'text/csv', 'hi'],
    ['/stream', 200, 'application/octet-stream', 'hi'],
    ['/readable', 200, 'application/octet-stream', 'hi'],
    ['/collections', 200, 'application/json', '{"set":[1],"map":{"a":5},"page":{"total":1}}'],
    ['/params/%C3%A9', 200, 'application/json', '["é","none",{"a":"é"}]'],
  ])('%s', async (path, ...expected) => {
    const { status, headers, text } = await ask(app, path)
    expect([status, headers.get('content-type'), text]).toEqual(expected)
  })

  test('a Content-Type header leaves the choice of template to the client', async () => {
    expect((await ask(app, '/declared', { headers: { accept: 'application/json' } })).text).toBe('"\\""')
  })

  test('a Response gets the headers and cookies that were set', async () => {
    const { status, headers } = await ask(app, '/raw')
    expect([status, headers.get('x-a')]).toEqual([202, 'b'])
    expect(headers.get('set-cookie')).toBe('a=b%20c%3B; Path=/; HttpOnly; SameSite=Lax')
    expect((await ask(app, '/immutable')).headers.has('x-request-id')).toBe(true)
  })

  test('text stays text in a header, and a redirect need not be returned', async () => {
    const { status, headers } = await ask(app, '/redirect')
    expect([status, headers.get('location')]).toEqual([302, '/%C3%A9%20x%0D%0ASet-Cookie:%20a=b'])
    expect((await ask(app, '/header')).status).toBe(500)
  })

  test.each([
    ['/number', 'E_ACTION_RESULT'],
    ['/silent', 'E_MIDDLEWARE_INVALID'],
  ])('%s is no response', async (path, code) => {
    expect([(await ask(app, path)).status, app.logged.at(-1).err.code]).toEqual([500, code])
  })

  test('abort and a malformed parameter name their cause', async () => {
    expect(await ask(app, '/forbid')).toMatchObject({ status: 403, text: expect.stringContaining('Not &lt;yours&gt;') })
    expect(await ask(app, '/params/%E9')).toMatchObject({
      status: 400,
      text: expect.stringContaining('percent-encoded'),
    })
  })

  test('reads cookies and headers', async () => {
    expect((await ask(app, '/cookies', { headers: { cookie: 'a=%C3%A9', 'x-b': 'c' } })).text).toBe('["é",null,"c"]')
  })
})

describe('callbacks', () => {
  test('run in order, each before its event', async () => {
    const leave = ['initialize', 'beforeAction', 'afterAction'].map((name) =>
      app.events.listen(`controller.admin/Steps.${name}`, (controller, action = '') =>
        controller.steps.push(`(${name}${action})`),
      ),
    )
    const { text } = await ask(app, '/steps')
    for (const stop of leave) stop()
    expect(text).toBe(
      'initialize, (initialize), before index, (beforeActionindex), action, after index, (afterActionindex)',
    )
  })

  test('beforeAction can answer instead of the action', async () => {
    expect(await ask(app, '/steps?stop=1')).toMatchObject({ status: 401, text: 'stopped' })
    expect((await ask(app, '/steps?away=1')).status).toBe(302)
  })
})

describe("Hono's middlewares and handlers work unchanged", () => {
  test('around a controller', async () => {
    const { headers, text } = await ask(app, '/wrapped')
    expect([text, headers.get('access-control-allow-origin'), headers.get('set-cookie')]).toEqual([
      '<b>hi</b>',
      '*',
      'h=1; Path=/',
    ])
    expect((await ask(app, '/wrapped', { headers: { 'if-none-match': headers.get('etag') } })).status).toBe(304)
  })

  test('one that throws a response', async () => {
    expect((await ask(app, '/guarded')).headers.get('www-authenticate')).toContain('Basic')
    expect((await ask(app, '/guarded', { headers: { authorization: `Basic ${btoa('a:b')}` } })).status).toBe(200)
  })

  test('the context, and the app in it', async () => {
    const { status, headers } = await ask(app, '/hono')
    expect([status, headers.get('x-a')]).toEqual([201, 'b'])
    expect((await ask(app, '/env')).text).toBe('test/env')
  })
})
