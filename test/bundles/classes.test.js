import { describe, expect, test } from 'vitest'
import { ask, createApp } from '../support/app.js'

const model = (body) => `import { Model } from 'varve'; export default class extends Model { ${body} }`
const overriding = (body) =>
  `import { override } from 'varve'; export default override((Base) => class extends Base { ${body} })`
const adds = (word) => `who() { return super.who() + ' ${word}' }`
const base = { 'bundles/a/models/PostModel.ts': model("who() { return 'a' }") }

describe('classes', () => {
  test('overrides from bundles that do not know each other stack', async () => {
    const app = await createApp({
      ...base,
      'bundles/b/models/PostModel.ts': overriding(adds('b')),
      'bundles/c/models/PostModel.js': overriding(adds('c')),
    })
    expect(app.registry.models.Post.who()).toBe('a b c')
  })

  test('a plain class replaces what lies beneath, even a broken file', async () => {
    const app = await createApp({
      'bundles/a/models/PostModel.ts': "throw new Error('broken')",
      'bundles/b/models/PostModel.ts': model("who() { return 'b' }"),
    })
    expect(app.registry.models.Post.who()).toBe('b')
  })

  test('a class can extend the one it imports', async () => {
    const app = await createApp({
      ...base,
      'bundles/b/models/PostModel.ts': `import Post from '../../a/models/PostModel.ts'; export default class extends Post { ${adds('b')} }`,
    })
    expect(app.registry.models.Post.who()).toBe('a b')
  })

  test('an override with nothing beneath it names its file', async () => {
    await expect(createApp({ 'bundles/b/models/PostModel.ts': overriding('') })).rejects.toMatchObject({
      code: 'E_NOTHING_BENEATH',
      bundle: 'b',
      file: expect.stringContaining('b/models/PostModel.ts'),
    })
  })
})

describe('options', () => {
  test('every kind merges its defaults along the chain and then with config', async () => {
    const kinds = {
      Provider: 'providers',
      Middleware: 'middlewares',
      Controller: 'controllers',
      Model: 'models',
      Helper: 'helpers',
    }
    const report = 'report() { return JSON.stringify(this.options()) }'
    const bodies = {
      Provider: "register() { this.app.value('fromProvider', this.report()) }",
      Middleware: "handle(c, next) { c.set('fromMiddleware', this.report()); return next() }",
      Controller: `async all() {
        const own = [this.app.fromProvider, this.context.get('fromMiddleware'), this.report(), this.X.report()]
        return [...own, await this.app.view.render('x'), this.app.bundles('a').report()]
      }`,
    }
    const source = (kind) => `import { ${kind} } from 'varve'
      class Lower extends ${kind} { static defaults = { a: { low: 1, mid: 1, top: 1 }, list: [1] } }
      export default class extends Lower { static defaults = { a: { mid: 2, top: 2 }, list: [2] }; ${report}; ${bodies[kind] ?? ''} }`
    const files = {
      'bundles/a/Bundle.ts': source('Bundle'),
      'bundles/a/routes.ts': "export default (app) => app.get('/', 'X:all')",
      'bundles/a/templates/x.njk': '{{ this.X.report()|safe }}',
      'bundles/a/config/app.ts': "export default { providers: { x: 'X' }, middlewares: { app: { x: 'X' } } }",
      'config/bundles.ts': 'export default { a: { a: { top: 3 } } }',
    }
    for (const [kind, folder] of Object.entries(kinds)) {
      files[`bundles/a/${folder}/X${kind}.ts`] = source(kind)
      files[`config/${folder}.ts`] = `export default { ${kind === 'Helper' ? 'XHelper' : 'X'}: { a: { top: 3 } } }`
    }
    const reports = JSON.parse((await ask(await createApp(files), '/')).text).map((text) => JSON.parse(text))
    expect(reports).toEqual(Array(6).fill({ a: { low: 1, mid: 2, top: 3 }, list: [2] }))
  })

  test('a write stays with its instance', async () => {
    const app = await createApp({ 'bundles/a/models/PostModel.ts': model('static defaults = { a: { b: 1, c: [1] } }') })
    const { Post } = app.registry.models
    Post.options('a.b', 5)
    Post.options('a.c').push(2)
    expect(Post.options('a')).toEqual({ b: 5, c: [1, 2] })
    expect((await app.registry.factory('PostModel')).options('a')).toEqual({ b: 1, c: [1] })
  })
})

describe('models', () => {
  const files = {
    'bundles/a/models/PostModel.ts': model(`async initialize() {
      await new Promise((resolve) => setTimeout(resolve, 5))
      this.partner = this.User
      this.size = this.options('size')
    }`),
    'bundles/a/models/UserModel.ts': model('initialize() { this.partner = this.Post }'),
    'bundles/a/config/models.ts': 'export default { Post: { size: 1 } }',
    'bundles/a/routes.ts': `export default (app) => {
      app.value('seen', [])
      app.events.listen('model.Post.initialize', (post) => app.seen.push(post.size))
    }`,
  }

  test('are shared, initialized before the app serves, and know each other', async () => {
    const { Post, User } = (await createApp(files)).registry.models
    expect(Post.partner).toBe(User)
    expect(User.partner).toBe(Post)
  })

  test('factory makes another with options of its own', async () => {
    const app = await createApp(files)
    const other = await app.registry.factory('Post', { size: 2 })
    expect(other).not.toBe(app.registry.models.Post)
    expect(app.seen).toEqual([1, 2])
    await expect(app.registry.factory('Psot')).rejects.toThrow('Did you mean "Post"?')
  })

  test('a failing initialize() stops the boot', async () => {
    const failing = { 'bundles/a/models/PostModel.ts': model("async initialize() { throw new Error('no table') }") }
    await expect(createApp(failing)).rejects.toThrow('no table')
  })
})
