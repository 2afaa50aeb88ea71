import { expect, test } from 'vitest'
import { ask, createApp } from '../support/app.js'
import { freePort } from '../support/ports.js'

const statuses = async (app) => [(await ask(app, '/healthz')).status, (await ask(app, '/readyz')).status]

test.each(['/healthz', '/readyz'])('%s is plain text, uncached and without a cookie', async (path) => {
  const { status, text, headers } = await ask(await createApp({}), path)
  expect([status, text, headers.get('cache-control'), headers.get('set-cookie')]).toEqual([200, 'ok', 'no-store', null])
})

test.each([
  ['returns false', () => false],
  ['throws', () => Promise.reject(new Error('secret'))],
  ['hangs', () => new Promise(() => {})],
])('a check that %s fails /readyz, which tells nothing', async (_, check) => {
  const app = await createApp({}, { env: 'development', config: { controllers: { Health: { timeout: 500 } } } })
  app.events.listen('health.check', check)
  expect(await ask(app, '/readyz')).toMatchObject({ status: 503, text: 'unavailable' })
  expect((await ask(app, '/healthz')).status).toBe(200)
})

test('a database that is down counts if the app needs it, and the log says why', async () => {
  const down = `postgres://127.0.0.1:${await freePort()}/none`
  const needy = await createApp({}, { config: { database: { connections: { main: down } } } })
  expect(await statuses(needy)).toEqual([200, 503])
  expect(JSON.stringify(needy.logged)).toContain('ECONNREFUSED')
  expect(await statuses(await createApp({}, { config: { database: { connections: { down } } } }))).toEqual([200, 200])
})
