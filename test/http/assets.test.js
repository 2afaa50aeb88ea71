import { get } from 'node:http'
import { beforeAll, describe, expect, test } from 'vitest'
import { ask, createApp, createProject, serve } from '../support/app.js'
import { writeFiles } from '../support/files.js'

const files = {
  'bundles/a/web/css/site.css': 'from a',
  'bundles/a/web/only a.txt': '0123456789',
  'bundles/a/web/empty.txt': '',
  'bundles/a/web/top.txt': 'from a',
  'bundles/a/web/.secret': 'secret',
  'bundles/a/routes.ts': "export default (app) => app.get('/page/{rest:.+}', (c) => c.text('route'))",
  'bundles/b/web/css/site.css': 'from b',
  'web/top.txt': 'from the top',
  'web/page/photo.png': 'photo',
  'web/.well-known/token': 'token',
  'web/.env': 'secret',
  'secret.txt': 'secret',
}

let app
beforeAll(async () => {
  app = await createApp(files)
})

test.each([
  ['/css/site.css', 'from b'],
  ['/bundles/a/css/site.css', 'from a'],
  ['/only%20a.txt', '0123456789'],
  ['/top.txt', 'from the top'],
  ['/empty.txt', ''],
  ['/page/photo.png', 'photo'],
  ['/page/other.png', 'route'],
  ['/.well-known/token', 'token'],
])('%s', async (path, text) => {
  expect(await ask(app, path)).toMatchObject({ status: 200, text })
})

describe('caching', () => {
  test('an ETag saves the body', async () => {
    const { headers } = await ask(app, '/css/site.css')
    expect([headers.get('content-type'), headers.get('cache-control')]).toEqual(['text/css; charset=utf-8', 'no-cache'])
    expect((await ask(app, '/css/site.css', { headers: { 'if-none-match': `W/${headers.get('etag')}` } })).status).toBe(
      304,
    )
    expect((await ask(app, '/css/site.css', { headers: { 'if-none-match': '"other"' } })).status).toBe(200)
    expect((await ask(app, '/css/site.css', { method: 'HEAD' })).headers.get('content-length')).toBe('6')
  })

  test('only a URL with the right hash is kept for good', async () => {
    const policy = async (url) => (await ask(app, url)).headers.get('cache-control')
    expect(app.assets.url('@a/css/site.css')).toMatch(/^\/bundles\/a\/css\/site\.css\?v=\w{12}$/)
    expect(await policy(app.assets.url('only a.txt'))).toContain('immutable')
    expect(await policy('/css/site.css?v=old')).toBe('no-cache')
  })

  test('in debug the hash follows the content, and a missing asset is an error', async () => {
    const debug = await createApp(files, { env: 'development' })
    const before = debug.assets.url('css/site.css')
    writeFiles(debug.pathBase, { 'bundles/b/web/css/site.css': 'changed', 'bundles/b/web/new.css': 'new' })
    expect(debug.assets.url('css/site.css')).not.toBe(before)
    expect((await ask(debug, '/new.css')).text).toBe('new')
    expect(() => debug.assets.url('css/sit.css')).toThrow('"css/site.css"')
    expect(app.assets.url('css/sit.css')).toBe('/css/sit.css')
  })
})

test.each([
  ['bytes=2-4', 206, '234', 'bytes 2-4/10'],
  ['bytes=8-99', 206, '89', 'bytes 8-9/10'],
  ['bytes=-3', 206, '789', 'bytes 7-9/10'],
  ['bytes=-99', 206, '0123456789', 'bytes 0-9/10'],
  ['bytes=50-', 416, '', 'bytes */10'],
  ['bytes=5-2', 416, '', 'bytes */10'],
  ['bytes=0-1,5-6', 200, '0123456789', null],
  ['lines=1-2', 200, '0123456789', null],
  ['nonsense', 200, '0123456789', null],
])('Range: %s', async (range, ...expected) => {
  const { status, text, headers } = await ask(app, '/only%20a.txt', { headers: { range } })
  expect([status, text, headers.get('content-range')]).toEqual(expected)
})

test('a Range of an older version gets the whole file', async () => {
  expect((await ask(app, '/only%20a.txt', { headers: { range: 'bytes=2-4', 'if-range': '"old"' } })).status).toBe(200)
})

test('no path leads out of web/ or to a hidden file', async () => {
  const server = await serve(createProject(files))
  const statusOf = (path) =>
    new Promise((resolve, reject) => {
      get(server.url, { path, agent: false }, (response) => resolve(response.resume().statusCode)).on('error', reject)
    })
  const paths = [
    ...[
      '/../secret.txt',
      '/..%2Fsecret.txt',
      '/%2e%2e/secret.txt',
      '/..\\secret.txt',
      '/..%5Csecret.txt',
      '/css%2Fsite.css',
    ],
    ...['/.env', '/%2Eenv', '/.secret', '/bundles/a/.secret', '/bundles/a/../routes.ts', '/bundles/a/..%2Froutes.ts'],
    ...[
      '/top.txt%00',
      '/top.txt/x',
      '/css',
      '/%E9.txt',
      `/${'a'.repeat(5000)}.txt`,
      '/bundles/none/top.txt',
      '//etc/passwd',
    ],
  ]
  for (const path of paths) expect([path, await statusOf(path)]).toEqual([path, 404])
  expect(await statusOf('/top.txt')).toBe(200)
})
