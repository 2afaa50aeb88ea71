import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { afterAll, beforeAll, describe, expect, test } from 'vitest'
import { createProject, run } from '../support/app.js'
import { command } from '../support/console.js'
import { writeFiles } from '../support/files.js'

const model = "import { Model } from 'varve'; export default class extends Model {}"
const overriding = "import { override } from 'varve'; export default override((Base) => class extends Base {})"
const files = {
  'bundles/a/routes.ts': `export default (app) => {
    app.get('/posts/{id}', 'Post:show').name('post').add('throttle')
    app.get('/old', 'Post:show')
    app.any('/ping', (c) => c.text('pong'))
    if (app.console) app.get('/background/task', 'Post:show')
    app.service('mailer', () => 1)
  }`,
  'bundles/a/controllers/PostController.ts':
    "import { Controller } from 'varve'; export default class extends Controller { show() {} }",
  'bundles/a/models/PostModel.ts': model,
  'bundles/a/config/shop.ts': `export default { size: 5, mail: { from: 'a', password: 'hush', url: 'smtp://u:hush@mail' },
    stripeKey: 'hush', secrets: { one: 'hush' }, list: [{ token: 'hush' }], client: new URL('http://u:hush@a'), format() {} }`,
  'bundles/a/templates/partials/card.twig': '{% block x %}a{% endblock %}',
  'bundles/a/templates/partials/plain.njk': 'plain',
  'bundles/a/web/site.css': 'a',
  'bundles/b/routes.ts':
    "export default (app) => { app.get('/posts/:slug', (c) => c.text('b')); app.remove('GET', '/old'); app.service('mailer', () => 2) }",
  'bundles/b/models/PostModel.ts': model,
  'bundles/b/config/shop.ts': "export default { size: 9, mail: { from: 'b' } }",
  'bundles/b/templates/partials/card.twig': "{# {% extends '@parent' %} #}{% block x %}b{% endblock %}",
  'bundles/c/routes.ts': "export default (app) => app.extend('mailer', (n) => n)",
  'bundles/c/models/PostModel.ts': overriding,
  'bundles/c/templates/partials/card.twig': "{% extends '@parent' %}",
  'bundles/c/web/site.css': 'c',
  'bundles/d/web/site.css': 'd',
  'bundles/mine/.keep': '',
}
const bundles = [
  './bundles/a',
  './bundles/b',
  './bundles/c',
  { from: './bundles/d', skipResource: ['web'] },
  './bundles/mine',
]

let project
beforeAll(() => {
  project = createProject(files, bundles)
})
const json = async (...argv) => JSON.parse((await command(project, ...argv, '--json')).stdout)

describe('lists', () => {
  test('bundle:list', async () => {
    const listed = await json('bundle:list')
    expect(listed.map(({ alias }) => alias)).toEqual(['core', 'a', 'b', 'c', 'd', 'mine'])
    expect(listed[3].overrides).toEqual(['models/Post', 'templates/partials/card', 'web/site.css', 'services/mailer'])
    expect((await command(project, 'bundle:list')).stdout).toMatch(/^d {2}bundles\/d\n {2}skips +web$/m)
  })

  test('route:list', async () => {
    expect((await json('route:list')).filter(({ bundle }) => bundle !== 'core')).toMatchObject([
      { method: 'GET', path: '/posts/:slug', name: 'post', middlewares: ['throttle'], bundle: 'b', console: false },
      { method: 'ANY', path: '/ping', bundle: 'a' },
      { path: '/background/task', action: 'Post:show', console: true },
    ])
    expect((await run(project, ['route:list'])).stdout).toMatch(/^TASK +\/background\/task +Post:show +a$/m)
  })

  test('config:show masks secrets', async () => {
    expect(await json('config:show', 'shop.mail')).toMatchObject([
      { key: 'shop.mail.from', value: 'b', bundle: 'b' },
      { key: 'shop.mail.password', value: '[redacted]', bundle: 'a' },
      { key: 'shop.mail.url', value: 'smtp://u:[redacted]@mail', bundle: 'a' },
    ])
    const env = { APP_KEY: 'hush', DATABASE_URL: 'postgres://u:hush@db/x', REDIS_URL: 'redis://:hush@cache' }
    const { stdout } = await run(project, ['config:show'], { env })
    expect(stdout).toMatch(/^shop\.size +b +9$/m)
    expect(stdout + (await command(project, 'bundle:explain', 'shop', '--json')).stdout).not.toContain('hush')
    expect((await command(project, 'config:show', 'shop.siz')).stderr).toContain('"shop.size"')
  })
})

describe('bundle:explain', () => {
  test.each([
    ['partials/card', 'c wins, b extended, a hidden'],
    ['templates/partials/card.twig', 'c wins, b extended, a hidden'],
    ['PostModel', 'c wins, b extended, a hidden'],
    ['models/Post', 'c wins, b extended, a hidden'],
    ['Post', 'c wins, b extended, a hidden; a wins'],
    ['post', 'b wins, a hidden'],
    ['GET /posts/{x}', 'b wins, a hidden'],
    ['/posts/7', 'b wins, a hidden'],
    ['/old', 'b wins, a hidden'],
    ['shop.size', 'b wins, a hidden'],
    ['shop.mail', 'b wins, a merged'],
    ['mailer', 'c wins, b extended, a hidden'],
    ['site.css', 'c wins, a hidden, d skipped'],
    ['route:list', 'core wins'],
    ['layouts/default', 'core wins; core wins'],
    ['layouts/default.njk', 'core wins'],
  ])('%s', async (name, expected) => {
    const fates = ({ layers }) => layers.map(({ bundle, fate }) => `${bundle} ${fate}`).join(', ')
    expect((await json('bundle:explain', name)).map(fates).join('; ')).toBe(expected)
  })

  test.each([
    ['background/task', 'GET /background/task'],
    ['@a/partials/card', 'partials/card'],
    ['bundles/b/models/PostModel.ts', 'Post'],
    ['throttle', 'Throttle'],
  ])('takes %s for %s', async (given, name) => {
    expect(await json('bundle:explain', given)).toMatchObject([{ name }])
  })

  test('prints files, and the nearest name for a wrong one', async () => {
    expect((await command(project, 'bundle:explain', 'shop.size')).stdout).toBe(
      'config key shop.size: 9\n  wins    b  bundles/b/config/shop.ts  9\n  hidden  a  bundles/a/config/shop.ts  5\n\n',
    )
    expect(await command(project, 'bundle:explain', 'partial/card')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('"partials/card"'),
    })
  })
})

describe('bundle:eject', () => {
  let own
  const read = (path) => readFileSync(join(own, 'bundles/mine', path), 'utf8')
  const eject = (name, ...flags) => command(own, 'bundle:eject', name, '--to', 'mine', ...flags)
  beforeAll(() => {
    own = createProject(files, bundles)
  })
  afterAll(async () =>
    expect(await run(own, ['bundle:check'])).toMatchObject({ code: 0, stdout: 'No problems found.\n' }),
  )

  test('starts each kind of override', async () => {
    for (const args of [['site.css'], ['PostModel'], ['config/shop'], ['partials/card', '--extend']]) {
      expect(await eject(...args)).toMatchObject({ code: 0, stdout: expect.stringContaining('Created bundles/mine/') })
    }
    expect([read('web/site.css'), read('templates/partials/card.twig')]).toEqual(['c', "{% extends '@parent' %}\n"])
    expect(read('models/PostModel.ts')).toContain('override(')
    expect(read('config/shop.ts')).toContain('size: 9')
    expect(read('config/shop.ts')).not.toMatch(/hush|redacted/)
  })

  test('says what a config file leaves out, and what it shuts out', async () => {
    const apart = createProject(files, bundles)
    const { stderr } = await command(apart, 'bundle:eject', 'database.connections', '--to', 'mine')
    expect(stderr).toMatch(/Left out.*database\.connections\.main.*reads DATABASE_URL/s)
    expect(readFileSync(join(apart, 'bundles/mine/config/database.ts'), 'utf8')).not.toContain(apart)
  })

  test('does not copy an override, whose changes would then be made twice', async () => {
    const layered = createProject({ ...files, 'bundles/c/templates/partials/card.twig': "{% extends '@parent' %}c" })
    const { stderr } = await command(layered, 'bundle:eject', 'partials/card', '--to', 'mine')
    expect(stderr).toContain('no copy')
    expect(readFileSync(join(layered, 'bundles/mine/templates/partials/card.twig'), 'utf8')).not.toContain('c')
  })

  test('a changed original fails the check until it is accepted', async () => {
    await eject('partials/plain')
    writeFiles(own, {
      'bundles/mine/templates/partials/plain.njk': 'mine',
      'bundles/a/templates/partials/plain.njk': 'new',
    })
    const { code, stdout } = await command(own, 'bundle:check')
    expect([code, stdout]).toEqual([1, expect.stringContaining('original has changed')])
    expect((await eject('partials/plain')).stderr).toContain('exists')
    expect((await command(own, ...stdout.match(/bundle:eject .*/)[0].split(' '))).code).toBe(0)
    expect(read('templates/partials/plain.njk')).toBe('mine')
  })

  test.each([
    [['Post', '--to', 'mine'], 'models/Post, controllers/Post'],
    [['mailer', '--to', 'mine'], "app.extend('mailer'"],
    [['partials/plain', '--to', 'a'], 'later in the list'],
    [['site.css', '--to', 'mien'], '"mine"'],
  ])('%j is refused', async (args, message) => {
    expect((await command(own, 'bundle:eject', ...args)).stderr).toContain(message)
  })
})

describe('bundle:check', () => {
  const problems = async (more) => {
    const { code, stdout } = await command(createProject({ ...files, ...more }, bundles), 'bundle:check', '--json')
    expect(code).toBe(1)
    return JSON.parse(stdout).map(({ code, file, line }) => [code, file.split('/mine/')[1], line].join(' ').trim())
  }

  test('reports every broken route and template', async () => {
    expect(
      await problems({
        'bundles/mine/routes.ts': "export default (app) => { app.get('/a', 'Post:one'); app.get('/b', 'Post:two') }",
        'bundles/mine/templates/a.njk': '\n{% if %}',
        'bundles/mine/templates/b.twig': '\n\n{{ 1|nope }}',
        'bundles/mine/templates/c.twig': "{% extends '@parent' %}",
        'bundles/mine/templates/d.njk':
          "from 'text' {% include 'no' ignore missing %}{% include 'a' ~ x %}\n{% include 'gone' %}",
      }),
    ).toEqual([
      'E_ACTION_NOT_FOUND routes.ts',
      'E_ACTION_NOT_FOUND routes.ts',
      'E_TEMPLATE_SYNTAX templates/a.njk 2',
      expect.stringMatching(/templates\/b\.twig 3$/),
      'E_NOTHING_BENEATH templates/c.twig 1',
      'E_TEMPLATE_NOT_FOUND templates/d.njk 2',
    ])
  })

  test('reports slips that would boot without a word', async () => {
    expect(
      await problems({
        'bundles/mine/config/app.ts': 'export default { middlewares: { app: { crosssite: false, absent: false } } }',
        'bundles/mine/config/models.ts': 'export default { Pst: {}, OfAnOptionalBundle: {} }',
        'bundles/mine/models/Post.ts': overriding.replace('; ', '\n'),
        'bundles/mine/templates/a.twig': "{{ this.url('absent') }}\n{{ this.url('posts', { id: 1 }) }}",
        'bundles/mine/templates/b.njk': "{{ this.cell('Gone') }}",
      }),
    ).toEqual([
      'E_CLASS_INVALID models/Post.ts',
      'E_CONFIG_INVALID config/models.ts',
      'E_CONFIG_INVALID config/app.ts',
      'E_ROUTE_NOT_FOUND templates/a.twig 2',
      'E_CLASS_NOT_FOUND templates/b.njk 1',
    ])
  })

  test.each(['twig', 'njk'])('reports a mistyped block in %s, but no new one', async (engine) => {
    const block = (name, body = '') => `{%- block ${name} -%}${body}{% endblock %}\n`
    expect(
      await problems({
        [`bundles/a/templates/base.${engine}`]: block('content', block('fields')),
        [`bundles/a/templates/form.${engine}`]: "{% extends 'base' %}",
        [`bundles/mine/templates/form.${engine}`]: `{% extends '@parent' %}${block('fields', block('field'))}${block('other')}${block('contnet')}`,
      }),
    ).toEqual([`E_NOTHING_BENEATH templates/form.${engine} 4`])
  })

  test('reports a bundle that is listed before one which it requires', async () => {
    const { stdout } = await command(createProject({}, ['varve/bundles/blog', 'varve/bundles/users']), 'bundle:check')
    expect(stdout).toContain('List "users" first.')
  })

  test('reports every override with nothing beneath it', async () => {
    expect(
      await problems({ 'bundles/mine/models/AModel.ts': overriding, 'bundles/mine/helpers/BHelper.ts': overriding }),
    ).toEqual(['E_NOTHING_BENEATH models/AModel.ts', 'E_NOTHING_BENEATH helpers/BHelper.ts'])
  })
})
