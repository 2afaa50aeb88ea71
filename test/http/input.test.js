import { once } from 'node:events'
import { readdirSync } from 'node:fs'
import { request } from 'node:http'
import { connect } from 'node:net'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { beforeAll, describe, expect, test } from 'vitest'
import { ask, createApp, createProject, serve } from '../support/app.js'

const files = {
  'bundles/a/routes.ts': `export default (app) => {
    app.any('/', 'In:echo')
    app.post('/files', 'In:files')
    app.post('/hono', async (c) => c.text(await c.req.text()))
  }`,
  'bundles/a/controllers/InController.ts': `import { Controller } from 'varve'
    export default class extends Controller {
      echo() {
        const { query, body } = this.request
        return { query, body, input: this.request.input('user.name', 'nobody'), polluted: ({}).polluted }
      }
      async files() {
        const photos = this.request.files('photos').map(async (file) => [file.name, await file.text(), await file.save(this.app.pathStorage + '/up')])
        return { body: this.request.body, photos: await Promise.all(photos), empty: this.request.file('empty') }
      }
    }`,
}
const FORM = 'application/x-www-form-urlencoded'
const JSON_TYPE = 'application/json'
const fields = (count) => Array.from({ length: count }, (_, index) => `f${index}=1`).join('&')

function multipart(entries) {
  const form = new FormData()
  for (const entry of entries) form.append(...entry)
  return form
}

let app
beforeAll(async () => {
  app = await createApp(files)
})

async function post(body, type, { path = '/', to = app, headers } = {}) {
  const init = {
    method: 'POST',
    body,
    headers: { accept: JSON_TYPE, ...(type && { 'content-type': type }), ...headers },
  }
  const { status, text } = await ask(to, path, init)
  return { status, ...JSON.parse(text) }
}

describe('fields', () => {
  test.each([
    ['t=1&t=2', { t: ['1', '2'] }],
    ['t[]=1', { t: ['1'] }],
    ['t%5B%5D=1&t%5B%5D=2', { t: ['1', '2'] }],
    ['user[name]=x&user[tags][]=a', { user: { name: 'x', tags: ['a'] } }],
    ['t[1]=b&t[0]=a', { t: ['a', 'b'] }],
    ['t[999999999]=a', { t: { 999999999: 'a' } }],
    ['a=1&a[b]=2', { a: { 0: '1', b: '2' } }],
    ['a=x+y%2B%F0%9F%98%80&b&&c==&d=100%', { a: 'x y+😀', b: '', c: '=', d: '100%' }],
    [
      '__proto__[polluted]=1&a[__proto__][polluted]=1&constructor[prototype][polluted]=1',
      { constructor: { prototype: { polluted: '1' } } },
    ],
  ])('%s', async (text, expected) => {
    const { query, body, polluted } = await post(text, FORM, { path: `/?${text}` })
    const parts = await post(multipart([...new URLSearchParams(text)]))
    expect([query, body, parts.body].map((data) => JSON.stringify(data))).toEqual(
      Array(3).fill(JSON.stringify(expected)),
    )
    expect(polluted).toBeUndefined()
  })

  test('input looks in the body, then the query', async () => {
    const input = async (body, path) => (await post(body, FORM, { path })).input
    expect([
      await input('user[name]=b', '/?user[name]=q'),
      await input('', '/?user[name]=q'),
      await input('', '/'),
    ]).toEqual(['b', 'q', 'nobody'])
  })
})

describe('what people send', () => {
  const text = '{"a":"Zoë €"}'
  test.each([
    ['JSON', text, JSON_TYPE],
    ['JSON after a byte-order mark', `\uFEFF${text}`, 'Application/JSON; charset=UTF-8'],
    ['JSON in UTF-16', Buffer.from(`\uFEFF${text}`, 'utf16le'), JSON_TYPE],
    [
      'JSON in declared Latin-1',
      Buffer.from('{"a":"Zo\xeb \x80"}', 'latin1'),
      'application/ld+json; charset=iso-8859-1',
    ],
    ['JSON with __proto__', '{"a":"Zoë €","__proto__":{"polluted":1}}', JSON_TYPE],
    ['a form in declared Latin-1', 'a=Zo%EB+%80', `${FORM}; charset="ISO-8859-1"`],
    ['a form that is not percent-encoded', 'a=Zoë €', FORM],
    ['a multipart form', multipart([['a', 'Zoë €']]), undefined],
  ])('%s reads right', async (_, body, type) => {
    expect(JSON.stringify((await post(body, type)).body)).toBe(text)
  })

  test.each([
    ['broken JSON', '{"a":', JSON_TYPE, 400, 'not valid JSON'],
    ['undeclared Latin-1', 'a=Zo%EB', FORM, 400, 'not valid UTF-8'],
    ['an unknown charset', 'a=1', `${FORM}; charset=klingon`, 415, 'klingon'],
    ['multipart with no boundary', 'x', 'multipart/form-data', 400, 'Boundary'],
    [
      'multipart cut short',
      '--x\r\nContent-Disposition: form-data; name="a"; filename="a"\r\n\r\nab',
      'multipart/form-data; boundary=x',
      400,
      'multipart',
    ],
    ['multipart with no parts', 'nonsense', 'multipart/form-data; boundary=x', 400, 'multipart'],
    ['a large body', 'a'.repeat(2 ** 20 + 1), 'text/plain', 413, 'larger than 1 MB'],
    ['a large field', multipart([['a', 'a'.repeat(2 ** 20 + 9)]]), undefined, 413, 'larger than 1 MB'],
    ['too many fields', fields(1001), FORM, 413, 'more than 1000 fields'],
    ['too many parts', multipart([...new URLSearchParams(fields(1001))]), undefined, 413, 'more than 1000 fields'],
    ['too many keys', JSON.stringify(Object.fromEntries(new URLSearchParams(fields(1001)))), JSON_TYPE, 413, '1000'],
    ['a deep form', `a${'[b]'.repeat(17)}=1`, FORM, 400, '16 levels'],
    ['deep JSON', '['.repeat(100_000) + ']'.repeat(100_000), JSON_TYPE, 400, '16 levels'],
  ])('%s is refused with its cause', async (_, body, type, status, cause) => {
    expect(await post(body, type)).toMatchObject({ status, message: expect.stringContaining(cause) })
  })

  test('input at the limits passes, and a query string has them too', async () => {
    expect((await post(fields(1000), FORM)).status).toBe(200)
    expect((await post(multipart([...new URLSearchParams(fields(1000))]))).status).toBe(200)
    expect((await post(`a${'[b]'.repeat(16)}=1`, FORM)).status).toBe(200)
    expect((await ask(app, `/?${fields(1001)}`)).status).toBe(400)
  })

  test('all four limits are configurable', async () => {
    const to = await createApp(files, {
      config: { http: { limits: { body: 20, upload: '1kb', fields: 2, depth: 1 } } },
    })
    const bodies = ['a'.repeat(21), 'a&b&c', 'a[b][c]=1']
    const refusals = [
      ...bodies.map((body) => post(body, FORM, { to })),
      post(multipart([['a', new Blob(['a'.repeat(1024)])]]), '', { to }),
    ]
    expect((await Promise.all(refusals)).map(({ message }) => message)).toEqual(
      ['20 bytes', '2 fields', '1 levels', '1 KB'].map((limit) => expect.stringContaining(limit)),
    )
  })

  test('a Hono handler can still read the body', async () => {
    expect(
      (await ask(app, '/hono', { method: 'POST', body: '{ }', headers: { 'content-type': JSON_TYPE } })).text,
    ).toBe('{ }')
  })
})

test('uploads never choose their own path', async () => {
  const form = multipart([
    ['title', 'Two'],
    ['photos', new File(['one'], '../../été.PNG')],
    ['photos', new File(['two'], '..\\.evil.html')],
    ['empty', new File([], '')],
  ])
  const { body, photos, empty } = await post(form, '', { path: '/files' })
  expect([body, empty]).toEqual([{ title: 'Two' }, undefined])
  expect(photos).toEqual([
    ['été.PNG', 'one', expect.stringMatching(/^[\da-f-]{36}\.png$/)],
    ['evil.html', 'two', expect.stringMatching(/^[\da-f-]{36}$/)],
  ])
  expect(readdirSync(join(app.pathStorage, 'up')).sort()).toEqual(photos.map((photo) => photo[2]).sort())
})

test('over a socket, an oversized body gets 413 before it ends, declared or chunked', async () => {
  const server = await serve(createProject(files))
  const send = (headers, size) =>
    new Promise((resolve, reject) => {
      const outgoing = request(server.url, { method: 'POST', headers, agent: false }, (response) => {
        resolve(response.statusCode)
        outgoing.destroy()
      })
      outgoing.on('error', reject).write(Buffer.alloc(size))
    })
  const upload = 'multipart/form-data; boundary=x'
  expect(await send({ 'content-length': 5_000_000 }, 10)).toBe(413)
  expect(await send({}, 2_000_000)).toBe(413)
  expect(await send({ 'content-type': upload, 'content-length': 21 * 2 ** 20 }, 10)).toBe(413)
  expect(await send({ 'content-type': upload }, 21 * 2 ** 20)).toBe(413)

  const whole = await fetch(server.url, { method: 'POST', body: Buffer.alloc(5_000_000) })
  const allowed = await fetch(`${server.url}/files`, {
    method: 'POST',
    body: multipart([['a', new Blob([Buffer.alloc(5_000_000)])]]),
  })
  expect([whole.status, allowed.status]).toEqual([413, 200])
})

test('a client that sends its whole body before it reads, and wants the connection closed, still gets its 413', async () => {
  const { port } = new URL((await serve(createProject(files))).url)
  const socket = connect({ port, host: '127.0.0.1', allowHalfOpen: true }).pause()
  const size = 20_000_000
  socket.write(`POST / HTTP/1.1\r\nHost: a\r\nConnection: close\r\nContent-Length: ${size}\r\n\r\n`)
  await once(socket.end(Buffer.alloc(size)), 'finish')
  expect(await text(socket)).toMatch(/^HTTP\/1.1 413/)
})
