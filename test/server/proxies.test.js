import { expect, test } from 'vitest'
import { TrustedProxies } from '../../src/http/proxies.ts'
import { createProject, serve } from '../support/app.js'
import { send, site } from './support.js'

const headers = { 'x-forwarded-for': '203.0.113.9', 'x-forwarded-proto': 'https', 'x-forwarded-host': 'example.com' }
const who = async ({ url }, localAddress) => JSON.parse((await send(url, '/who', { headers, localAddress })).text)

test('forwarded headers count from a trusted peer only', async () => {
  const server = await serve(createProject(site()), { env: { TRUSTED_PROXIES: '127.0.0.2, unix' } })
  expect(await who(server, '127.0.0.2')).toEqual({ ip: '203.0.113.9', secure: true, origin: 'https://example.com' })
  expect(await who(server, '127.0.0.3')).toEqual({ ip: '127.0.0.3', secure: false, origin: server.url })
})

test('nobody is trusted by default', async () => {
  const server = await serve(createProject(site()))
  expect(await who(server)).toEqual({ ip: '127.0.0.1', secure: false, origin: server.url })
})

test.each([
  ['10.0.0.1', '198.51.100.1, 203.0.113.9, 10.0.0.2', '203.0.113.9'],
  ['10.0.0.1', '::ffff:203.0.113.9', '203.0.113.9'],
  ['10.0.0.1', '203.0.113.9:4711', '203.0.113.9'],
  ['10.0.0.1', '[2001:db8::1]:4711', '2001:db8::1'],
  ['10.0.0.1', '203.0.113.9, nonsense', '10.0.0.1'],
  ['10.0.0.1', '', '10.0.0.1'],
  ['::1', '2001:db8::1', '2001:db8::1'],
  ['198.51.100.1', '10.0.0.2', '198.51.100.1'],
  ['unix', '203.0.113.9', 'unix'],
])('from %s, the chain "%s" names %s', (peer, chain, client) => {
  expect(new TrustedProxies(['private', 'loopback']).clientOf(peer, chain)).toBe(client)
})

test.each([[['nginx']], [['10.0.0.0/33']], [['10.0.0.0/']], [['10.0.0.0/8/8']], [['constructor']], [true]])(
  'the setting %j is refused',
  (entries) => expect(() => new TrustedProxies(entries)).toThrow(/http\.trustedProxies .*Give /s),
)

test("Hono's middlewares see the visitor's URL", async () => {
  const project = createProject({
    'bundles/a/routes.js': `import { csrf } from 'hono/csrf'
      export default (app) => app.post('/form', (c) => c.text(c.req.url + ' ' + c.req.query('q'))).add(csrf())`,
  })
  const { url } = await serve(project, { env: { TRUSTED_PROXIES: 'loopback' } })
  const post = (origin) => send(url, '/form?q=1', { method: 'POST', headers: { ...headers, origin } })
  expect((await post('https://example.com')).text).toBe('https://example.com/form?q=1 1')
  expect((await post('https://other.example')).status).toBe(403)
})
