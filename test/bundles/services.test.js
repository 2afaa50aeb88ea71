import { app as running } from 'varve'
import { describe, expect, test } from 'vitest'
import { ask, createApp } from '../support/app.js'

/** An app whose one route runs whatever the test gives it. */
async function withHandler(handler, files = {}) {
  const routes =
    "export default (app) => app.get('/', async (c) => c.json(await app.config.get('probe.run')(c.var.app)))"
  const app = await createApp({ 'bundles/a/routes.ts': routes, ...files }, { config: { probe: { run: handler } } })
  return { app, request: async () => JSON.parse((await ask(app, '/')).text) }
}

describe('services', () => {
  test('shared, per call, and plain values and functions', async () => {
    const app = await createApp({})
    let made = 0
    app.service('shared', () => ({ id: ++made }))
    app.factory('fresh', () => ++made)
    app.service('user', (app) => app.fresh)
    app.value('double', (number) => number * 2)
    expect(made).toBe(0)
    expect([app.shared.id, app.shared.id, app.fresh, app.fresh, app.user, app.double(4)]).toEqual([1, 1, 2, 3, 4, 8])
    expect(app.container.resolve('shared')).toBe(app.shared)
    expect(() => app.resolve('shard')).toThrow('Did you mean "shared"?')
    expect(() => app.value('fetch', 1)).toThrow('member of the app')
  })

  test('a service is disposed while what it was made from is still open, the database too', async () => {
    const app = await createApp({})
    const seen = []
    const flush = async () => seen.push(await app.database.connection().raw('select 1 as n'))
    app.service('line', () => ({}), { dispose: () => seen.push('line') })
    app.service('queue', (app) => [app.line], { dispose: flush })
    expect(app.queue).toEqual([{}])
    await app.close()
    expect(seen).toEqual([[{ n: 1 }], 'line'])
  })

  test('a scoped service is one for each request, and disposed after it', async () => {
    const { app, request } = await withHandler((app) => [app.cart === app.resolve('cart'), app.cart.id, app.total])
    const disposed = []
    app.scoped('cart', (app) => ({ id: app.request.id }), { dispose: (cart) => disposed.push(cart.id) })
    app.factory('total', (app) => app.cart.id)
    const [first, second] = [await request(), await request()]
    expect(first).toEqual([true, first[1], first[1]])
    expect(first[1]).not.toBe(second[1])
    expect(disposed).toEqual([first[1], second[1]])
  })

  test.each(['cart', 'request'])('a shared service that depends on the %s is an error', async (name) => {
    const { app } = await withHandler((app) => app.report)
    app.scoped('cart', () => ({}))
    app.service('report', (app) => app[name])
    expect((await ask(app, '/')).status).toBe(500)
    expect(app.logged[0].err).toMatchObject({ code: 'E_OUTSIDE_REQUEST', message: expect.stringContaining(name) })
  })

  test('a later service replaces, extend wraps, and the original is still disposed', async () => {
    const app = await createApp({})
    const disposed = []
    app.service('word', () => 'old')
    app.service('word', () => 'a', { dispose: (word) => disposed.push(word) })
    app.extend('word', (word) => `${word}b`)
    expect(app.word).toBe('ab')
    app.extend('word', (word) => `${word}c`)
    app.extend('word', () => {})
    expect(app.word).toBe('abc')
    expect(() => app.extend('wrod', String)).toThrow('"word"')
    await app.close()
    expect(disposed).toEqual(['a'])
  })

  test('an extended scoped service stays scoped', async () => {
    const { app, request } = await withHandler((app) => app.id)
    app.scoped('id', (app) => app.request.id)
    app.extend('id', (id, app) => `${id} ${app.request.path}`)
    const [first, second] = [await request(), await request()]
    expect(first).toMatch(/ \/$/)
    expect(first).not.toBe(second)
  })
})

test('two apps in one process share nothing, and app() is the one at work', async () => {
  const files = (name) => ({
    'config/x.ts': `export default { name: '${name}' }`,
    'bundles/a/templates/t.twig': `${name} {{ 1|mark }}`,
    'bundles/a/templates/t.njk': `${name} {{ 1|mark }}`,
    'config/view.ts': `export default { filters: { mark: () => '${name}' } }`,
  })
  const handler = async (app) => {
    await new Promise((resolve) => setTimeout(resolve, 5))
    return [running('config').get('x.name'), await app.view.render('t.twig'), await app.view.render('t.njk')]
  }
  const [one, two] = [await withHandler(handler, files('one')), await withHandler(handler, files('two'))]
  expect(await Promise.all([one.request(), two.request()])).toEqual([
    ['one', 'one one', 'one one'],
    ['two', 'two two', 'two two'],
  ])
})

test('events run in order, stop at false, and can be left', async () => {
  const { events } = await createApp({})
  const seen = []
  const leave = events.listen('e', async (...args) => seen.push(args.join()))
  events.listen('e', (stop) => stop !== 'stop')
  events.listen('e', () => seen.push('last'))
  expect(await events.fire('e', 1, 2)).toBe(true)
  expect(await events.fire('e', 'stop')).toBe(false)
  leave()
  await events.fire('e')
  expect(seen).toEqual(['1,2', 'last', 'stop', 'last'])
})

test('layers keep their order whatever a class is called, and a late listener hears of an early model', async () => {
  const bundle = (boot) => `import { Bundle } from 'varve'; export default class extends Bundle { boot() { ${boot} } }`
  const app = await createApp(
    {
      'bundles/a/models/ZModel.js': "import { Model } from 'varve'; export default class extends Model {}",
      'bundles/a/config/models.js': 'export default { ZModel: { size: 1 } }',
      'bundles/a/config/s.js': 'export default { a: 1 }',
      'bundles/a/config/test/s.js': 'export default { b: 1 }',
      'bundles/a/Bundle.js': bundle('this.Z'),
      'bundles/b/Bundle.js': bundle("this.app.events.listen('model.Z.initialize', (model) => { model.heard = true })"),
      'config/models.js': 'export default { Z: { size: 2 } }',
    },
    { bundles: [{ from: './bundles/a', skipResource: ['config/s'] }, './bundles/b'] },
  )
  const { Z } = app.registry.models
  expect([Z.options('size'), Z.heard, app.config.has('s')]).toEqual([2, true, false])
})
