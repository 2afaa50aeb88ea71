import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { addCall, addItem, addSetting } from '../../src/generate/make/source-edits.ts'
import { createProject, run, serve } from '../support/app.js'
import { command } from '../support/console.js'
import { writeFiles } from '../support/files.js'
import { typedProject } from '../types/support.js'

test.each([
  ['twig', 'twig'],
  ['nunjucks', 'njk'],
])('what the make commands write runs and type-checks, with %s', async (engine, extension) => {
  const project = typedProject({ 'config/app.js': `export default { viewEngine: '${engine}' }` }, [])
  const lines = [
    'bundle Shop',
    'controller Cart',
    'controller admin/order-line',
    'model PriceModel',
    'model Product --table',
    'cell Basket',
    'helper Text',
    'middleware Audit',
    'provider Stock',
    'provider Log',
    'command stock:count',
  ]
  for (const line of lines) expect(await run(project, `make:${line}`.split(' '))).toMatchObject({ code: 0, stderr: '' })
  writeFiles(project, {
    'bundles/shop/controllers/UseController.ts': `import { Controller } from 'varve'
      export default class extends Controller {
        index() {
          const { name } = this.Product.build({ name: 'Tea' })
          this.set({ name, year: this.app.stock.startedAt.getFullYear(), db: typeof this.Price.db })
        }
      }`,
    [`bundles/shop/templates/controllers/Use/index.${extension}`]:
      "{{ this.Text.strong(name) }} {{ year > 2000 }} {{ db }} {{ this.cell('Basket') }}",
  })
  const routes = readFileSync(join(project, 'bundles/shop/routes.ts'), 'utf8')
  writeFiles(project, { 'bundles/shop/routes.ts': addCall(routes, "get('/use', 'Use').add('audit')") })

  const server = await serve(project)
  const text = async (path) => (await fetch(server.url + path)).text()
  expect(await text('/cart')).toContain('<h1>Cart</h1>')
  expect(await text('/admin/order-line')).toContain('<h1>admin/OrderLine</h1>')
  expect(await text('/use')).toMatch(/^<strong>Tea<\/strong> (1|true) function <p>Basket<\/p>/)
  await server.stop()
  expect((await run(project, ['stock:count', 'Ann'])).stdout).toBe('Hello, Ann\n')
  expect(await run(project, ['types:check'])).toEqual({ code: 0, stdout: 'No type errors\n', stderr: '' })
})

test('make:provider leaves alone a service that a bundle has', async () => {
  const project = createProject({ 'bundles/app/.keep': '' }, ['varve/bundles/users', './bundles/app'])
  expect((await command(project, 'make:provider', 'Mailer')).stdout).toContain('app.mailerService')
})

const files = {
  'bundles/blog/models/PostModel.js': "import { Model } from 'varve'\nexport default class extends Model {}",
  'bundles/blog/routes.js': "export default (app) => app.get('/news', (c) => c.text('News'))",
  'bundles/app/templates/controllers/Page/index.twig': 'Mine',
}

test.each([
  ['make:model post', 'bundle:eject models/Post --to app'],
  ['make:controller Page', 'index.twig exists, and is left as it is'],
  ['make:model ../Post', 'cannot be the name of a class'],
  ["make:cell It's", 'cannot be the name of a class'],
  ['make:command route:list', 'has that name already'],
  ['make:provider Database', 'has that name already'],
  ['make:helper Text --bundle blg', 'Did you mean "blog"?'],
  ['make:helper Text --bundle core', 'is an installed package'],
  ['make:bundle blog', 'There is a bundle "blog" already'],
  ['make:bundle ../x', 'cannot be the name of a bundle'],
])('%s is refused, and writes nothing', async (line, problem) => {
  const project = createProject(files)
  const listing = () => readdirSync(join(project, 'bundles'), { recursive: true })
  const before = listing()
  expect(await command(project, ...line.split(' '))).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(problem),
  })
  expect(listing()).toEqual(before)
})

test('a route is never replaced, and a file of an unusual shape is left to its owner', async () => {
  const project = createProject(files)
  expect((await command(project, 'make:controller', 'News')).stdout).toContain('The route /news or its name is taken')
  const { stdout } = await command(project, 'make:controller', 'Tag', '--bundle', 'blog')
  expect(stdout).toContain("Add this to bundles/blog/routes.js yourself: app.get('/tag', 'Tag:index')")
  expect(readFileSync(join(project, 'bundles/blog/routes.js'), 'utf8')).toBe(files['bundles/blog/routes.js'])
})

test.each([
  ["export default ['a']", "export default ['a', 'b']"],
  ["export default [\n  'a]' // it's [last]\n]\n", "export default [\n  'a]', // it's [last]\n  'b',\n]\n"],
  ["export default [\r\n  { skip: ['x'] },\r\n]", "export default [\r\n  { skip: ['x'] },\r\n  'b',\r\n]"],
  ['const list = []\nexport default list', undefined],
])('an item is added to %j', (source, edited) => {
  expect(addItem(source, "'b'")).toBe(edited)
})

test.each([
  ['export default { a: { x: 1 } }', 'export default { a: { x: 1, b: 2 } }'],
  ['export default { c: { a: {} } }', 'export default { c: { a: {} }, a: { b: 2 } }'],
  ['export default ({ env }: Context) => ({ env })', 'export default ({ env }: Context) => ({ env, a: { b: 2 } })'],
  ['export default { a }', undefined],
  ["export default { 'a': {} }", undefined],
  ['export default { ...others }', undefined],
])('a setting is added to %j', (source, edited) => {
  expect(addSetting(source, ['a', 'b'], '2')).toBe(edited)
})
