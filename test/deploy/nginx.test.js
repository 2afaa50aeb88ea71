import { renameSync } from 'node:fs'
import { join } from 'node:path'
import { beforeAll, expect, test } from 'vitest'
import { send, site, until } from '../server/support.js'
import { createProject, run, serve } from '../support/app.js'
import { command } from '../support/console.js'
import { tempFolder, writeFiles } from '../support/files.js'
import { nginx, startNginx } from '../support/nginx.js'
import { suite } from '../support/suite.js'

const FORGED = { 'x-forwarded-for': '203.0.113.9', 'x-forwarded-proto': 'http', 'x-forwarded-host': 'forged.test' }

suite('behind nginx, with TLS and a Unix socket in an awkward folder', nginx, () => {
  let project, proxy, get
  beforeAll(async () => {
    project = join(tempFolder(), `it's "100%" a;b`)
    const files = {
      ...site(),
      '.env': 'PORT=unix:storage/app.sock\nTRUSTED_PROXIES=unix',
      'config/http.js': "export default { limits: { upload: '2mb' } }",
      'bundles/a/web/a b.css': 'old',
      'bundles/a/web/edited.css': 'old',
      'bundles/a/web/app.mjs': 'export {}',
      'web/.secret': 'hidden',
      'web/.git/config': 'hidden',
      'web/.well-known/.secret': 'hidden',
      'web/.well-known/security.txt': 'public',
    }
    renameSync(createProject(files), project)
    await run(project, ['assets:publish'])
    writeFiles(project, { 'bundles/a/web/edited.css': 'new' })
    await serve(project, { env: { PORT: undefined }, args: ['--workers', '1'] })
    proxy = await startNginx(project, { tls: true })
    get = (path, options) => send(proxy.url, path, { ca: proxy.ca, ...options })
  })

  test("the app sees the client's address, scheme and host, whatever the client claims", async () => {
    const { text } = await get('/who', { localAddress: '127.0.0.7', headers: FORGED })
    expect(JSON.parse(text)).toEqual({ ip: '127.0.0.7', secure: true, origin: proxy.url })
    expect(proxy.errors()).toBe('')
  })

  test('assets come from disk, and are cached for long only under their hash', async () => {
    const pinned = await get((await get('/asset?path=a+b.css')).text)
    expect(pinned).toMatchObject({ text: 'old', headers: { 'x-content-type-options': 'nosniff' } })
    expect(pinned.headers['cache-control']).toBe('public, max-age=31536000, immutable')
    const plain = await get('/bundles/a/app.mjs')
    expect(plain.headers).toMatchObject({ 'cache-control': 'no-cache', 'content-type': 'text/javascript' })
    for (const { headers } of [pinned, plain]) expect(headers).not.toHaveProperty('x-request-id')
    expect((await get('/a%20b.css?v=0123456789ab')).headers['cache-control']).toBe('no-cache')
  })

  test('an outdated copy is never served under the new hash', async () => {
    const response = await get((await get('/asset?path=edited.css')).text)
    expect(response).toMatchObject({ text: 'new', headers: { 'x-request-id': expect.any(String) } })
  })

  test.each(['/.secret', '/%2esecret', '/.git/config', '/.well-known/.secret', '/.varve/published.json'])(
    '%s is not served',
    async (path) => expect((await get(path)).status).toBe(404),
  )

  test('.well-known is served, and a page may have a dot in its path', async () => {
    expect([(await get('/.well-known/security.txt')).text, (await get('/tags/.net')).text]).toEqual(['public', '.net'])
  })

  test("the body limit is the app's", async () => {
    const form = new FormData()
    form.set('file', new File([Buffer.alloc(1_900_000)], 'a.bin'))
    const encoded = new Response(form)
    const headers = Object.fromEntries(encoded.headers)
    const body = Buffer.from(await encoded.arrayBuffer())
    expect((await get('/size', { method: 'POST', headers, body })).text).toBe('1900000')
    const over = await get('/size', { method: 'POST', headers: { 'content-length': 2 * 1024 ** 2 + 1 } })
    expect(over).toMatchObject({ status: 413, text: expect.stringContaining('nginx') })
  })
})

suite('behind nginx, on a port', nginx, () => {
  test('connections are reused, and a reload under load fails no request', async () => {
    const project = createProject(site('one'))
    const server = await serve(project, { args: ['--workers', '2'], env: { TRUSTED_PROXIES: 'loopback' } })
    const proxy = await startNginx(project, { upstreams: [server.url] })
    expect((await send(proxy.url, '/peer')).text).toBe((await send(proxy.url, '/peer')).text)
    const upstreamIdle = Number(/keepalive_timeout (\d+)ms/.exec(proxy.site)[1]) / 1000
    const appIdle = Number((await fetch(`${server.url}/peer`)).headers.get('keep-alive').replace('timeout=', ''))
    expect([upstreamIdle, appIdle]).toEqual([60, 75])

    // nginx would hide a failed GET by sending it again. It never does that with a POST.
    const seen = new Set()
    let isLoading = true
    const clients = Array.from({ length: 8 }, async () => {
      while (isLoading) {
        const response = await fetch(`${proxy.url}/version`, { method: 'POST', body: 'x' })
        seen.add(response.ok ? (await response.json()).version : response.status)
      }
    })
    try {
      for (const [round, version] of ['two', 'three'].entries()) {
        writeFiles(project, site(version))
        server.child.kill('SIGHUP')
        await until(() => server.stdout.match(/closed/g)?.length === 2 * (round + 1))
      }
    } finally {
      isLoading = false
      await Promise.all(clients)
    }
    expect([...seen]).toEqual(['one', 'two', 'three'])
    expect(proxy.errors()).toBe('')
    expect(await server.stop()).toBe(0)
  })
})

test('deploy:nginx redirects to https, and says when the app would not trust it', async () => {
  const flags = ['--domain', 'example.com', '--cert', '/c.pem', '--key', '/k.pem']
  const { stdout, stderr } = await command(createProject({}), 'deploy:nginx', ...flags)
  expect(stdout).toMatch(/server 127.0.0.1:3000;.*listen 80;.*return 308 https.*listen 443 ssl;.*example\.com;/s)
  expect(stderr).toContain('TRUSTED_PROXIES=127.0.0.1')
})

test.each([
  [['--domain', 'a; b'], '--domain is "a; b"'],
  [['--listen', 'http'], '--listen is "http"'],
  [['--upstream', 'http://a/'], '--upstream is "http://a/"'],
  [['--cert', 'a.pem'], 'both --cert and --key'],
  [['--cert', '$a.pem', '--key', 'b.pem'], 'holds "$"'],
])('deploy:nginx refuses %j', async (flags, message) => {
  const result = await command(createProject({}), 'deploy:nginx', ...flags)
  expect(result).toMatchObject({ stdout: '', stderr: expect.stringContaining(message) })
  expect(result.code).toBeGreaterThan(0)
})

test('deploy:nginx says when links would lead to localhost', async () => {
  const advice = async (env) =>
    (await run(createProject({}), ['deploy:nginx', '--domain', 'example.com'], { env })).stderr
  expect(await advice({})).toContain('APP_URL')
  expect(await advice({ APP_URL: 'https://example.com' })).not.toContain('APP_URL')
})
