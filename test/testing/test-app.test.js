import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { testApp } from 'varve/testing'
import { expect, onTestFinished, test } from 'vitest'
import { createProject } from '../support/app.js'

const files = {
  '.env': 'DATABASE_URL=postgres://127.0.0.1:1/real\nREDIS_URL=redis://127.0.0.1:1',
  'bundles/a/Bundle.ts': `import { Bundle } from 'varve'
    export default class extends Bundle { boot() { this.app.value('atBoot', this.app.clock.now) } }`,
  'bundles/a/config/app.ts': "export default { providers: { clock: 'Clock' } }",
  'bundles/a/providers/ClockProvider.ts': `import { Provider } from 'varve'
    export default class extends Provider { register() { this.app.value('clock', { now: 'real' }) } }`,
  'bundles/a/migrations/001_notes.ts': `export const up = (db) => db.schema.createTable('notes', (table) => table.text('text'))
    export const down = (db) => db.schema.dropTable('notes')`,
  'bundles/a/routes.ts': `export default (app) => {
    const notes = () => app.database.connection().table('notes')
    app.get('/', (c) => c.html('<a href="form">Write</a>'))
    app.get('/loop', (c) => c.redirect('/loop'))
    app.get('/away', (c) => c.redirect('http://elsewhere.test/'))
    app.get('/form', (c) => c.html('<form method="post"><input name="text"><button name="as" value="a">Draft</button><button name="as" value="b">Send</button></form>'))
    app.post('/form', async (c) => {
      const { request, session } = c.var.app
      await notes().insert({ text: request.body.text + request.body.as })
      session.set('wrote', await app.cache.remember('clock', 1, () => app.clock.now))
      return c.redirect('/done')
    })
    app.get('/done', async (c) => c.text(await c.var.app.session.get('wrote', 'no')))
    if (app.console) app.get('/report', async (c) => c.json([app.clock.now, ...(await notes().pluck('text'))]))
  }`,
}

async function boot(options) {
  const app = await testApp(['./bundles/a'], { pathBase: createProject(files), ...options })
  onTestFinished(() => app.close())
  return app
}

test('a client clicks, submits, follows redirects and keeps its cookies; a task sees what it wrote', async () => {
  const app = await boot()
  const client = app.client()
  await client.get('/')
  await client.click('Write')
  expect(await client.submit({ text: 'é' }, 'Send')).toMatchObject({ path: '/done', text: 'real' })
  expect((await app.client().get('/done')).text).toBe('no')
  expect(await app.task('report')).toEqual({ code: 0, stdout: '["real","éb"]\n', stderr: '' })
  expect((await app.task('nope')).code).toBe(2)
})

test('its storage is temporary', async () => {
  const app = await boot()
  expect(existsSync(join(app.pathStorage, 'test.sqlite'))).toBe(true)
  await app.close()
  expect([app.pathStorage, join(app.pathBase, 'storage')].filter(existsSync)).toEqual([])
})

test('a service can be swapped before the boot or after it', async () => {
  const app = await boot({ services: { clock: { now: 'early' } } })
  app.swap('clock', { now: 'late' })
  expect([app.atBoot, app.clock.now, (await app.task('report')).stdout]).toEqual(['early', 'late', '["late"]\n'])
})

test('a client says what is not on the page, and never leaves the site', async () => {
  const client = (await boot()).client()
  await client.get('/form')
  expect(() => client.submit({ txet: '' })).toThrow('Did you mean "text"?')
  expect(() => client.submit({}, 'Sned')).toThrow('Did you mean "Send"?')
  expect(() => client.click('Home')).toThrow('has no link "Home"')
  await expect(client.get('/loop')).rejects.toThrow('redirects more than')
  expect((await client.get('/away')).status).toBe(302)
})
