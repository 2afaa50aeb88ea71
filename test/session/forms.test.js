import { Client } from 'varve/testing'
import { beforeAll, beforeEach, describe, expect, test } from 'vitest'
import { ask, createApp } from '../support/app.js'

const form = `{{ this.Form.open('/search') }}{{ this.Form.input('user[name]', { value: 'other form' }) }}{{ this.Form.close() }}
  {{ this.Form.open('/profile', { method: 'PUT', files: true }) }}
  {{ this.Form.input('user[name]', { value: 'Ann', hint: 'As on your card', required: true }) }}
  {{ this.Form.input('password', { type: 'password', value: 'never' }) }}
  {{ this.Form.textarea('about', { label: 'About <you>' }) }}
  {{ this.Form.select('colour', { r: 'Red', g: 'Green' }, { value: 'g' }) }}
  {{ this.Form.radios('size', ['S', 'M'], { value: 'S' }) }}
  {{ this.Form.checkbox('news', { checked: true }) }}
  {{ this.Form.input('photo', { type: 'file' }) }}
  {{ this.Form.submit('Save') }}{{ this.Form.close() }}`

const files = {
  'bundles/a/routes.ts': `export default (app) => {
    app.get('/twig', 'P:twig')
    app.get('/njk', 'P:njk')
    app.get('/sparse', 'P:sparse')
    app.get('/rows', 'P:rows')
    app.post('/rows', 'P:row')
    app.put('/profile', 'P:save')
    app.post('/own', 'P:own')
    app.post('/strict', 'P:strict')
    app.get('/find', 'P:find')
    app.any('/echo', (c) => c.text(c.var.app.request.method))
    app.post('/hook', (c) => c.text('ok')).allowCrossSite()
    app.delete('/hook', (c) => c.text('deleted'))
    app.post('/back', (c) => c.var.app.response.back('/home'))
    app.get('/limited', (c) => c.text('ok')).add('throttle:2,30s')
    app.get('/framed', () => new Response('', { headers: { 'x-frame-options': 'DENY' } }))
  }`,
  'bundles/a/controllers/PController.ts': `import { Controller } from 'varve'
    import { z } from 'zod'
    const schema = z.looseObject({ user: z.object({ name: z.string().min(2, 'Too short.') }), password: z.string().min(3, 'Too weak.') })
    const own = { '~standard': { version: 1, vendor: 'own', validate: async () => ({ issues: [{ message: 'No.' }, { message: 'Bad.', path: [{ key: 'a' }, 0] }] }) } }
    export default class extends Controller {
      twig() {}
      njk() {}
      sparse() {}
      rows() { this.set({ at: new Date('2027-03-04T10:30:00Z') }) }
      async row() { return [await this.request.validate(this.Row.rules()), this.Row.build().fill(this.request.body).pinned] }
      async save() { const { photo, ...data } = await this.request.validate(schema); return { ...data, photo: photo?.name } }
      strict() { return this.request.validate(z.strictObject({ a: z.string() }), { tidy: false }) }
      own() { return this.request.validate(own) }
      find() { return this.request.validate(z.object({ page: z.coerce.number() })) }
    }`,
  'bundles/a/models/RowModel.ts': `import { column, TableModel } from 'varve'
    const flag = () => column.boolean({ default: true })
    export default TableModel({
      columns: { title: column.string({ minLength: 3 }), pinned: flag(), open: flag(), unasked: flag(), at: column.datetime() },
    })`,
  'bundles/a/templates/controllers/P/rows.twig': `{{ this.partial('row', { row: 1, at }) }}{{ this.partial('row', { row: 2, at }) }}
    {{ this.Form.open('/rows', { method: 'DELETE' }) }}{{ this.Form.close() }}
    <p>{{ this.app.form.rejected.old|keys|join(' ') }}</p>`,
  'bundles/a/templates/row.twig': `{{ this.Form.open('/rows?id=' ~ row) }}
    {{ this.Form.input('title', { value: 'row' ~ row }) }}{{ this.Form.checkbox('pinned', { checked: true }) }}
    {{ this.Form.select('open', { 0: 'No', 1: 'Yes' }, { value: true }) }}
    {{ this.Form.input('at', { type: 'datetime-local', value: at }) }}{{ this.Form.input('pwd', { type: 'password' }) }}
    {{ this.Form.submit('Save ' ~ row) }}{{ this.Form.close() }}`,
  'bundles/a/templates/controllers/P/twig.twig': form,
  'bundles/a/templates/controllers/P/njk.njk': form,
  'bundles/a/templates/controllers/P/sparse.twig': `{{ this.Form.open('/own') }}
    {{ this.Form.select('size', { '': 'Choose', 42: 'L' }) }}{{ this.Form.submit('Save') }}{{ this.Form.close() }}`,
}

let app
let client
beforeAll(async () => {
  app = await createApp(files)
})
beforeEach(() => {
  client = new Client('http://localhost', app.fetch)
})

describe.each(['/twig', '/njk'])('the form on %s', (path) => {
  test('has a label for each field, and sends what it shows', async () => {
    const { document } = await client.get(path)
    const labelOf = ({ id }) => document.querySelector(`label[for=${id}]`).textContent
    expect(document.querySelectorAll('.field > [id][name]').map(labelOf)).toEqual([
      'Name',
      'Name',
      'Password',
      'About <you>',
      'Colour',
      'News',
      'Photo',
    ])
    expect((await client.submit({ password: 'abc', photo: new File(['x'], 'me.png') })).json()).toEqual({
      user: { name: 'Ann' },
      password: 'abc',
      about: '',
      colour: 'g',
      size: 'S',
      news: '1',
      photo: 'me.png',
    })
  })

  test('comes back once with its old input and an error by each field, without the password', async () => {
    await client.get(`${path}?tab=2`)
    const about = '\n</textarea><script>😀'
    const page = await client.submit({ 'user[name]': '"', password: 'xy', about, colour: 'r', size: 'M', news: false })
    const [other, name] = page.document.querySelectorAll('[name="user[name]"]')
    expect([page.url.href, page.texts('.field-error')]).toEqual([
      `http://localhost${path}?tab=2`,
      ['Too short.', 'Too weak.'],
    ])
    expect([other.getAttribute('value'), name.getAttribute('value'), name.getAttribute('aria-invalid')]).toEqual([
      'other form',
      '"',
      'true',
    ])
    expect(
      name
        .getAttribute('aria-describedby')
        .split(' ')
        .flatMap((id) => page.texts(`#${id}`)),
    ).toEqual(['As on your card', 'Too short.'])
    expect(page.text).not.toMatch(/"xy"|never|<script>/)

    expect((await client.submit({ 'user[name]': 'Bo', password: 'abc' })).json()).toEqual({
      user: { name: 'Bo' },
      password: 'abc',
      about,
      colour: 'r',
      size: 'M',
    })
    expect((await client.get(path)).texts('.field-error')).toEqual([])
  })
})

describe('validation', () => {
  test('a JSON client gets 422 with the errors of any Standard Schema', async () => {
    const page = await client.post('/own', { json: {}, headers: { accept: '*/*' } })
    expect([page.status, page.json().errors]).toEqual([422, { '': ['No.'], 'a.0': ['Bad.'] }])
  })

  test('with no page on the site to go back to, the error page lists them', async () => {
    const page = await client.post('/own', { form: {}, headers: { referer: 'http://elsewhere.test/' } })
    expect([page.status, page.texts('p')]).toEqual([422, expect.arrayContaining(['No.', 'a.0: Bad.'])])
  })

  test("a strict schema does not see the helper's own fields", async () => {
    expect((await client.post('/strict', { form: { a: ' b', _form: '2', _checkboxes: 'c' } })).json()).toEqual({
      a: ' b',
    })
  })

  test('GET validates the query string', async () => {
    expect([(await client.get('/find?page=2')).json(), (await client.get('/find?page=x')).status]).toEqual([
      { page: 2 },
      422,
    ])
  })

  test('what people type reads right, and a password stays as it is', async () => {
    const typed = { 'user[name]': '\u00A0 Zoe\u0308 山田 👩‍👩‍👧\t', password: ' a b ', about: '    code\r\nmore\r\n' }
    expect((await client.request('/profile', { method: 'PUT', form: typed })).json()).toEqual({
      user: { name: 'Zoë 山田 👩‍👩‍👧' },
      password: ' a b ',
      about: '    code\nmore',
    })
    const page = await client.request('/profile', { method: 'PUT', json: { about: 'a\0' } })
    expect(page.json().errors).toEqual({ about: ['This holds a NUL character.'] })
  })
})

test('_method stands for PUT, PATCH and DELETE, in the body of a POST only', async () => {
  const method = async (_method) => (await client.post('/echo', { form: { _method } })).text
  expect([await method('put'), await method('PATCH'), await method('DELETE')]).toEqual(['PUT', 'PATCH', 'DELETE'])
  expect(await method('GET')).toContain('_method must be one of')
  expect((await client.get('/echo?_method=DELETE')).text).toBe('GET')
})

describe('safe by default', () => {
  const evil = { origin: 'http://evil.test', 'sec-fetch-site': 'cross-site' }

  test.each([
    [{}, 200],
    [{ 'sec-fetch-site': 'same-origin', origin: 'https://proxied.test' }, 200],
    [{ 'sec-fetch-site': 'none' }, 200],
    [{ origin: 'http://localhost' }, 200],
    [evil, 403],
    [{ 'sec-fetch-site': 'same-site', origin: 'http://localhost' }, 403],
    [{ origin: 'http://localhost:81' }, 403],
    [{ origin: 'http://localhost.evil.test' }, 403],
    [{ origin: 'null' }, 403],
  ])('a POST with %j gets %i', async (headers, status) => {
    expect((await ask(app, '/echo', { method: 'POST', headers })).status).toBe(status)
    expect((await ask(app, '/echo', { headers })).status).toBe(200)
  })

  test('a route can opt out, but not for its neighbours', async () => {
    expect((await client.post('/hook', { headers: evil })).status).toBe(200)
    expect((await client.post('/hook', { headers: evil, form: { _method: 'DELETE' } })).status).toBe(403)
  })

  test('every response has the security headers, unless it has its own', async () => {
    for (const path of ['/echo', '/twig', '/nowhere', '/css/varve.css']) {
      expect(Object.fromEntries((await ask(app, path)).headers)).toMatchObject({
        'content-security-policy': expect.stringContaining("default-src 'self'"),
        'x-content-type-options': 'nosniff',
        'x-frame-options': 'SAMEORIGIN',
        'referrer-policy': 'strict-origin-when-cross-origin',
      })
    }
    const transport = async (url) => (await ask(app, url)).headers.has('strict-transport-security')
    expect([await transport('/echo'), await transport('https://localhost/echo')]).toEqual([false, true])
    expect((await ask(app, '/framed')).headers.get('x-frame-options')).toBe('DENY')
  })

  test('config can change headers, and trust another origin', async () => {
    const middlewares = {
      SecurityHeaders: { headers: { 'X-Frame-Options': false }, contentSecurityPolicy: { 'script-src': 'cdn.test' } },
      CrossSite: { trustedOrigins: [evil.origin] },
    }
    const { status, headers } = await ask(await createApp(files, { config: { middlewares } }), '/echo', {
      method: 'POST',
      headers: evil,
    })
    expect([status, headers.has('x-frame-options')]).toEqual([200, false])
    expect(headers.get('content-security-policy')).toMatch(/default-src 'self'.*; script-src cdn\.test$/)
  })

  test('throttle answers 429 with Retry-After, for each client apart', async () => {
    const from = (remoteAddress) =>
      app.fetch(new Request('http://localhost/limited'), { incoming: { socket: { remoteAddress } } })
    const statuses = []
    for (const address of ['2001:db8::1', '2001:db8::2', '192.0.2.1', '2001:db8:0:1::1'])
      statuses.push((await from(address)).status)
    const refused = await from('2001:0db8:0:0:1::3')
    expect([...statuses, refused.status]).toEqual([200, 200, 200, 200, 429])
    expect(Number(refused.headers.get('retry-after'))).toSatisfy((seconds) => seconds >= 1 && seconds <= 30)
  })

  test.each([
    ['http://localhost/a?b=1', '/a?b=1'],
    ['http://evil.test/a', '/home'],
    ['http://localhost//evil.test', '/home'],
    ['http://localhost/.//evil.test', '/home'],
    ['/\\evil.test', '/home'],
    ['http://localhost@evil.test/', '/home'],
    ['javascript://localhost/%0Ago()', '/home'],
  ])('back from %s goes to %s', async (referer, location) => {
    expect((await ask(app, '/back', { method: 'POST', headers: { referer } })).headers.get('location')).toBe(location)
  })
})

test('errors that no field shows stand at the top of the form', async () => {
  await client.get('/sparse')
  expect((await client.submit({}, 'Save')).texts('form > .field-error')).toEqual(['No.', 'A 0: Bad.'])
})

test('the empty choice leads, though the other keys are numbers', async () => {
  expect((await client.get('/sparse')).texts('option')).toEqual(['Choose', 'L'])
})

test("a model's values go through a form unchanged, and a box can be unticked", async () => {
  expect((await client.get('/rows')).text).toContain('value="2027-03-04T10:30"')
  expect((await client.submit({ pinned: false }, 'Save 1')).json()).toEqual([
    { title: 'row1', pinned: false, open: true, at: '2027-03-04T10:30:00.000Z' },
    false,
  ])
})

test('of two forms with one action, only the one that was sent comes back, and no password is kept', async () => {
  await client.get('/rows')
  const page = await client.submit({ title: 'x', pwd: 'hush' }, 'Save 2')
  const titles = page.document.querySelectorAll('[name=title]').map((field) => field.getAttribute('value'))
  expect([titles, page.texts('.field-error').length]).toEqual([['row1', 'x'], 1])
  expect(page.texts('p')).toEqual(['_form title _checkboxes pinned open at'])
})
