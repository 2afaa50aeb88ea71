import { existsSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { run } from '../support/app.js'
import { editorErrors, typedProject } from './support.js'

const CLEAN = { code: 0, stdout: 'No type errors\n', stderr: '' }

/** A file in the last bundle that compiles only if each expression has exactly the type beside it. */
const expecting = (types, more = '') => ({
  'bundles/last/expectations.ts': `import { Controller, type App, type Template } from 'varve'
    type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false
    const is = <Wanted>() => <Found>(_: Found, ...__: Same<Found, Wanted> extends true ? [] : [never]) => {}
    export class Probe extends Controller {
      async probe(app: App, template: Template) {
        ${Object.entries(types)
          .map(([code, type]) => `is<${type}>()(${code})`)
          .join('\n')}
        ${more}
      }
    }`,
})

const blog = {
  'bundles/blog/models/PostModel.ts': `import { Model } from 'varve'
    export default class PostModel extends Model {
      #posts = [{ title: 'A', indexed: true }]
      async latest() { return this.#posts }
    }`,
}
const seo = {
  'bundles/seo/limit.ts': 'export const limit = 5',
  'bundles/seo/models/PostModel.ts': `import { override } from 'varve'
    import { limit } from '../limit.ts'
    export default override((Base) => class extends Base {
      async latest() {
        return (await super.latest()).filter((post) => post.indexed)
      }
      limit() { return limit }
    })`,
}

test('models and helpers are typed by the winning bundle, for the check and for an editor', async () => {
  const project = typedProject({
    ...blog,
    'bundles/blog/helpers/TextHelper.js': `import { Helper } from 'varve'
      export default class extends Helper { size() { return 1 } }`,
    ...seo,
    'bundles/seo/helpers/TextHelper.js': `import { override } from 'varve'
      export default override((Base) => class extends Base { twice() { return [super.size()] } })`,
    'bundles/stats/models/PostModel.ts': `import { type Beneath, override } from 'varve'
      export default override((Base: Beneath<'stats/models/Post'>) => class extends Base {
        async titles() { return (await this.latest()).slice(this.limit()).map((post) => post.title) }
      })`,
    ...expecting(
      {
        'await this.Post.latest()': '{ title: string; indexed: boolean }[]',
        'this.Post.limit()': 'number',
        'await app.registry.models.Post.titles()': 'string[]',
        'template.Text.twice()': 'number[]',
        "(await app.registry.factory('PostModel', { a: 1 })).limit()": 'number',
      },
      "app.events.listen('controller.Post.beforeAction', (controller, action) => controller.set(action, 1))",
    ),
  })
  expect(await run(project, ['types:check'])).toEqual(CLEAN)
  expect(editorErrors(project)).toBe('')
})

test('table models that relate to each other keep their types under an override', async () => {
  const project = typedProject({
    'bundles/blog/models/UserModel.ts': `import { column, hasMany, TableModel } from 'varve'
      export default class UserModel extends TableModel({
        columns: { id: column.id(), name: column.string() }, relations: { posts: hasMany('Post') },
      }) {}`,
    'bundles/blog/models/PostModel.ts': `import { belongsTo, column, hasMany, TableModel } from 'varve'
      export default class PostModel extends TableModel({
        columns: { id: column.id(), authorId: column.int() }, relations: { author: belongsTo('User'), replies: hasMany('Post') },
      }) {
        async latest() { return this.query().with('author').all() }
      }`,
    'bundles/seo/models/PostModel.ts': `import { column, override } from 'varve'
      export default override((Base) => class extends Base.with({
        columns: { slug: column.string() },
        hooks: { beforeInsert(post) { post.slug = String(post.authorId) } },
      }) {
        async slugs() { return (await this.findAll()).map((post) => post.slug) }
      })`,
    'bundles/seo/models/UserModel.ts': `import { column, override } from 'varve'
      export default override(
        (Base) =>
          class extends Base.with({ columns: { rank: column.int() } }) {
            async best() { return (await this.query().with('posts').all()).filter((user) => user.rank > user.posts.length) }
          },
      )`,
    ...expecting({
      '(await this.Post.latest())[0].author.rank': 'number',
      '(await this.User.best())[0].posts[0].slug': 'string',
      '(await this.Post.latest())[0].author.name': 'string',
      "(await this.User.query().with('posts').all())[0].posts[0].slug": 'string',
      'await this.Post.slugs()': 'string[]',
    }),
  })
  expect(await run(project, ['types:check'])).toEqual(CLEAN)
  expect(editorErrors(project)).toBe('')
  expect(existsSync(join(project, 'storage/app.sqlite'))).toBe(false)
})

test('a class that does not fit what lies beneath is an error at its own file and line', async () => {
  const project = typedProject({
    ...blog,
    'bundles/seo/models/PostModel.ts': `import { override } from 'varve'
      export default override((Base) => class extends Base {
        async first() { return (await super.latest())[0].titel }
      })`,
    'bundles/blog/helpers/TextHelper.ts': `import { Helper } from 'varve'
      export default class extends Helper { #own = 1; size() { return this.#own } }`,
    'bundles/seo/helpers/TextHelper.ts': `import { Helper } from 'varve'
      export default class extends Helper { size() { return 2 } }`,
    'bundles/theme/helpers/TextHelper.ts': `import { Helper } from 'varve'

      export default class extends Helper { size() { return 'large' } }`,
    'bundles/top/helpers/TextHelper.ts': `import { override } from 'varve'
      export default override((Base) => class extends Base {

        size() { return true }
      })`,
  })
  const { code, stdout } = await run(project, ['types:check'])
  expect(code).toBe(1)
  expect(stdout).toContain("Property 'titel' does not exist")
  expect(stdout.match(/^\S+?\(\d+/gm)).toEqual(
    expect.arrayContaining([
      'bundles/seo/models/PostModel.ts(3',
      'bundles/theme/helpers/TextHelper.ts(3',
      'bundles/top/helpers/TextHelper.ts(4',
    ]),
  )
  expect(stdout).not.toMatch(/^(\.varve|bundles\/seo\/helpers)/m)
})

test('services, config keys, route names and actions are typed', async () => {
  const project = typedProject({
    'bundles/shop/config/app.ts': "export default { providers: { shop: 'ShopProvider' } }",
    'bundles/shop/config/shop.ts': `export default () => ({
      paging: { size: 10, style: 1 }, token: process.env.SHOP_TOKEN,
    })`,
    'bundles/shop/providers/ShopProvider.ts': `import { Provider } from 'varve'
      export class Till { #sum = 0; total() { return this.#sum } }
      declare module 'varve' { interface Services { declared: 'a' | 'b' } }
      export default class ShopProvider extends Provider {
        #rate = 0.2
        register(): void {
          const currency = 'EUR'
          this.app.service('till', () => new Till(), { dispose: (till) => till.total() })
          this.app.factory('tax', (app) => ({ rate: this.#rate, currency, total: app.till.total() }))
          this.app.scoped('visitor', (app) => app.request.method)
          this.app.value('motto', 1)
          this.app.value('declared', 'a')
          for (const name of ['dynamic']) this.app.value(name, 1)
        }
      }`,
    'bundles/shop/controllers/HelloController.ts': `import { Controller } from 'varve'
      export default class extends Controller { say() {} }`,
    'bundles/shop/routes.ts': `import type { App } from 'varve'
      export default (app: App) => {
        app.get('/hello/{name}/{page?}', 'Hello:say').name('hello')
        if (!app.console) app.get('/served', 'HelloController:say').name('served')
      }`,
    'bundles/last/config/shop.js': "export default { paging: { style: 'wide' } }",
    'bundles/last/Bundle.js': `import { Bundle } from 'varve'
      export default class extends Bundle { boot() { this.app.value('motto', ['Buy']) } }`,
    ...expecting(
      {
        'app.till': "import('../shop/providers/ShopProvider.ts').Till",
        'app.tax': '{ rate: number; currency: string; total: number }',
        'this.app.visitor': 'string',
        'app.motto': 'string[]',
        'app.declared': "'a' | 'b'",
        'app.dynamic': 'unknown',
        "app.config.get('shop.paging.size')": 'number',
        "app.config.get('shop.paging').style": 'string',
        "app.config.get('shop.token')": 'string | undefined',
        "app.config.get('app.name')": 'string',
      },
      `app.router.url('hello', { name: 'Ann', sort: 'new' })
        app.router.url('served')
        // @ts-expect-error
        app.router.url('helo')
        // @ts-expect-error
        app.router.url('hello', { nam: 'Ann' })
        // @ts-expect-error
        app.get('/', 'Hello:shout')
        // @ts-expect-error
        app.visitor`,
    ),
  })
  expect(await run(project, ['types:check'])).toEqual(CLEAN)
})

test('a packaged bundle is typed by its declarations', async () => {
  const files = {
    'node_modules/shop/package.json': '{ "name": "shop", "type": "module", "exports": {} }',
    'node_modules/shop/models/CartModel.js': `import { Model } from 'varve'
      export default class extends Model { total() { return 1 } }`,
    'node_modules/shop/models/CartModel.d.ts': `import { Model } from 'varve'
      export default class CartModel extends Model { total(): 1 | 2 }`,
    'node_modules/shop/Bundle.js': `import { Bundle } from 'varve'
      export default class extends Bundle { boot() { this.app.value('rate', 1); this.app.value('open', [true]) } }`,
    'node_modules/shop/Bundle.d.ts': "import 'varve'\ndeclare module 'varve' { interface Services { rate: 1 | 5 } }",
    'bundles/last/models/CartModel.ts': `import { override } from 'varve'
      export default override((Base) => class extends Base { sum() { return super.total() } })`,
    ...expecting({ 'this.Cart.sum()': '1 | 2', 'app.rate': '1 | 5', 'app.open': 'boolean[]' }),
  }
  expect(await run(typedProject(files, ['shop', './bundles/last']), ['types:check'])).toEqual(CLEAN)
})

test('an app that does not start still gets the types of its classes, and nothing stale is left', async () => {
  const project = typedProject({ ...blog, ...seo, 'bundles/seo/controllers/BadController.ts': 'export default {{' })
  const { code, stderr } = await run(project, ['types:generate'])
  expect({ code, stderr }).toEqual({ code: 0, stderr: expect.stringContaining('BadController.ts') })
  expect(readFileSync(join(project, '.varve/types.d.ts'), 'utf8')).toMatch(/"Post": .*stand-ins\/seo/)

  rmSync(join(project, 'bundles/seo/models'), { recursive: true })
  await run(project, ['types:generate'])
  expect(existsSync(join(project, '.varve/stand-ins/seo/models/Post.ts'))).toBe(false)
})

test('a tsconfig.json that leaves the generated types out is refused', async () => {
  const tsconfig = '{ "compilerOptions": { "module": "nodenext", "skipLibCheck": true }, "include": ["bundles"] }'
  const { code, stderr } = await run(typedProject({ ...blog, 'tsconfig.json': tsconfig }), ['types:check'])
  expect({ code, stderr }).toEqual({ code: 1, stderr: expect.stringContaining('Add ".varve/**/*"') })
})
