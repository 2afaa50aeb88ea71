import { describe, expect, test } from 'vitest'
import { ask, createApp } from '../support/app.js'

const blog = {
  'bundles/blog/routes.ts': `export default (app) => {
    app.get('/', (c) => c.text('index'))
    app.get('/posts/{id}', (c) => c.text('post')).name('post')
  }`,
  'bundles/blog/config/blog.ts': 'export default { size: 5 }',
  'bundles/blog/templates/partials/a.njk': 'a',
  'bundles/blog/templates/partials/b.njk': 'b',
  'bundles/blog/models/PostModel.ts': "import { Model } from 'varve'; export default class extends Model {}",
  'bundles/blog/models/admin/TagModel.js': "import { Model } from 'varve'; export default class extends Model {}",
}
const bundleClass = (body) => `import { Bundle } from 'varve'; export default class extends Bundle { ${body} }`
const aliases = (app) => app.bundles().map((bundle) => bundle.alias)

describe('the bundle list', () => {
  test('puts core first, whether or not it is listed', async () => {
    expect(aliases(await createApp(blog))).toEqual(['core', 'blog'])
    expect(aliases(await createApp(blog, { bundles: ['varve/bundles/core', 'bundles/blog'] }))).toEqual([
      'core',
      'blog',
    ])
  })

  test('an alias and a prefix rename and move a bundle', async () => {
    const app = await createApp(blog, { bundles: [{ from: './bundles/blog', alias: 'news', prefix: 'news/' }] })
    expect(app.bundles('news')).toMatchObject({ alias: 'news', prefix: '/news' })
    expect((await ask(app, '/news')).text).toBe('index')
    expect((await ask(app, '/posts/1')).status).toBe(404)
    expect(app.router.url('post', { id: 1 })).toBe('/news/posts/1')
    expect(await app.view.render('@news/partials/a')).toBe('a')
    expect(await app.view.render('@blog/partials/a')).toBe('a')
  })

  test('finds packages, with a scope, a subpath and a built root', async () => {
    const app = await createApp(
      {
        'node_modules/@acme/shop/package.json': '{ "type": "module", "exports": {}, "varve": { "root": "dist" } }',
        'node_modules/@acme/shop/dist/config/shop.js': 'export default { open: true }',
        'node_modules/kit/package.json': '{ "type": "module" }',
        'node_modules/kit/bundles/faq/config/faq.js': 'export default { open: true }',
      },
      { bundles: ['@acme/shop', 'kit/bundles/faq'] },
    )
    expect(aliases(app)).toEqual(['core', 'shop', 'faq'])
    expect([app.config.get('shop.open'), app.config.get('faq.open')]).toEqual([true, true])
  })

  test('skips whole kinds and single resources', async () => {
    const skips = { skipResource: ['config', 'routes', 'templates/partials/a.njk'], skipClass: ['models/PostModel'] }
    const app = await createApp(blog, { bundles: [{ from: './bundles/blog', ...skips }] })
    expect(app.config.has('blog')).toBe(false)
    expect((await ask(app, '/')).status).toBe(404)
    expect([app.view.exists('partials/a'), app.view.exists('partials/b')]).toEqual([false, true])
    expect(Object.keys(app.registry.models)).toEqual(['admin/Tag'])
  })

  test('providers and bundles start in order and stop in reverse', async () => {
    const log = (name, stages) =>
      stages.map((stage) => `async ${stage}() { this.app.config.get('probe.log')('${name} ${stage}') }`).join('\n')
    const provider = (name) =>
      `import { Provider } from 'varve'; export default class extends Provider { ${log(name, ['register', 'boot', 'shutdown'])} }`
    const seen = []
    const app = await createApp(
      {
        'bundles/a/Bundle.ts': bundleClass(`alias = 'first'; ${log('a', ['boot', 'shutdown'])}`),
        'bundles/a/providers/PProvider.ts': provider('p'),
        'bundles/a/providers/QProvider.ts': provider('q'),
        'bundles/a/providers/OffProvider.ts': provider('off'),
        'bundles/a/config/app.ts': "export default { providers: { p: 'PProvider', off: 'Off', q: 'Q' } }",
        'bundles/b/Bundle.ts': bundleClass(`requires = ['first']; ${log('b', ['boot', 'shutdown'])}`),
        'bundles/b/config/app.ts': 'export default { providers: { off: false } }',
      },
      { config: { probe: { log: (line) => seen.push(line) } } },
    )
    await app.close()
    await app.close()
    expect(seen.join(', ')).toBe(
      'p register, q register, p boot, q boot, a boot, b boot, b shutdown, a shutdown, q shutdown, p shutdown',
    )
  })

  test('a failed boot shuts down what had started', async () => {
    const seen = []
    const files = {
      'bundles/a/Bundle.ts': bundleClass("shutdown() { this.app.config.get('probe.log')('a') }"),
      'bundles/b/Bundle.ts': bundleClass("boot() { throw new Error('no') }"),
    }
    await expect(createApp(files, { config: { probe: { log: (line) => seen.push(line) } } })).rejects.toThrow('no')
    expect(seen).toEqual(['a'])
  })
})

describe('a mistake stops the boot, with the bundle, the file and the nearest name', () => {
  const hello = {
    'bundles/app/controllers/HelloController.ts':
      "import { Controller } from 'varve'; export default class extends Controller { say() {} }",
  }
  const routes = (body) => ({ ...hello, 'bundles/app/routes.ts': `export default (app) => { ${body} }` })
  const config = (body) => ({ 'bundles/app/config/app.ts': `export default ${body}` })

  test.each([
    ['a missing controller', routes("app.get('/', 'Helo:say')"), /"Helo".*app\/routes\.ts \(bundle "app"\).*"Hello"/s],
    ['a missing action', routes("app.get('/', 'Hello:sey')"), /"sey".*app\/routes\.ts.*"say"/s],
    ['a framework method as an action', routes("app.get('/', 'Hello:abort')"), /no action "abort"/],
    ['a bad pattern', routes("app.get('/{id:(}', 'Hello:say')"), /pattern.*app\/routes\.ts/s],
    ['removing no route', routes("app.get('/abc', 'Hello:say'); app.remove('GET', '/abd')"), /routes\.ts.*GET \/abc/s],
    ['an async group', routes("app.group('/a', async () => {})"), /async.*routes\.ts/s],
    [
      'an unknown route middleware',
      {
        ...routes("app.get('/', 'Hello:say').add('auht')"),
        ...config('{ middlewares: { route: { auth: () => {} } } }'),
      },
      /"auht".*app\/routes\.ts.*"auth"/s,
    ],
    ['an unknown middleware class', config("{ middlewares: { app: { x: 'Asets' } } }"), /config\/app\.ts.*"Assets"/s],
    ['an unknown provider', config("{ providers: { x: 'Nope' } }"), /provider "Nope".*config\/app\.ts/s],
    ['an unknown logger', config("{ error: { log: 'eror' } }"), /config\/app\.ts.*"error"/s],
    ['a missing requirement', { 'bundles/app/Bundle.ts': bundleClass("requires = ['cor']") }, /Bundle\.ts.*"core"/s],
    [
      'a duplicate alias',
      { ...hello, 'bundles/b/Bundle.ts': bundleClass("alias = 'app'") },
      /"app" is taken.*b\/Bundle/s,
    ],
    [
      'a class of the wrong kind',
      { 'bundles/app/models/AModel.ts': 'export default class {}' },
      /extends Model.*AModel/s,
    ],
    ['a file that throws', { 'bundles/app/routes.ts': "throw new Error('oops')" }, /oops.*routes\.ts/s],
    ['a config file with no export', { 'bundles/app/config/x.ts': 'export const a = 1' }, /default export.*x\.ts/s],
  ])('%s', async (_, files, message) => {
    await expect(createApp(files)).rejects.toThrow(message)
  })

  test.each([
    ['./bundles/blgo', /no folder.*"blog"/s],
    ['left-out', /install it/],
    [{ from: './bundles/blog', prefix: '/{lang}' }, /has a parameter/],
    [{ from: './bundles/blog', prefx: '/a' }, /"prefix"/],
    [{ from: './bundles/blog', skipClass: ['helper'] }, /"helpers"/],
    [{ from: './bundles/blog', skipClass: ['models/Pots'] }, /"Post"/],
  ])('the entry %j', async (entry, message) => {
    await expect(createApp(blog, { bundles: [entry] })).rejects.toThrow(message)
  })
})
