import { once } from 'node:events'
import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { text } from 'node:stream/consumers'
import { SMTPServer } from 'smtp-server'
import { testApp } from 'varve/testing'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { createProject, run, start } from '../support/app.js'
import { eachDatabase } from '../support/databases.js'
import { tempFolder } from '../support/files.js'
import { PASSWORD, QUICK, useSite } from './site.js'

const guarded = join(
  createProject({
    'bundles/guarded/routes.ts': `export default (app) => {
      app.get('/', 'Page:home')
      app.get('/inside', 'Page:inside').add('auth')
      app.get('/staff', 'Page:inside').add('role:admin,editor')
    }`,
    'bundles/guarded/controllers/PageController.ts': `import { Controller } from 'varve'
      export default class extends Controller { home() {} async inside() { return await this.app.auth.user() } }`,
    'bundles/guarded/templates/controllers/Page/home.njk':
      "{% extends 'layouts/default' %}{% block content %}<h1>{{ this.app.auth.current.name or 'guest' }}</h1>{% endblock %}",
  }),
  'bundles/guarded',
)
const bundles = ['varve/bundles/users', guarded]

const whoIs = async (client) => (await client.get('/')).texts('h1')[0]

async function logIn(client, email, password = PASSWORD, path = '/login') {
  await client.get(path)
  return client.submit({ email, password })
}

eachDatabase('users', (dialect) => {
  const site = useSite(dialect, bundles, { app: { url: 'https://site.example/' } })

  async function resetLink(email) {
    const client = site.app.client('http://forged.example')
    await client.get('/password/forgot')
    await client.submit({ email })
    return site.mails.at(-1).text.match(/https:\S+/)[0]
  }

  test('there is no default account', async () => {
    expect(await site.app.registry.models.User.query().count()).toBe(0)
  })

  test('register, log out and log in, with the events and the menu', async () => {
    const seen = []
    for (const name of ['user.create', 'user.login'])
      onTestFinished(site.app.events.listen(name, (user) => seen.push(`${name} ${user.name}`)))
    const client = await site.member('<Zoë> 山田')
    expect(client.page.texts('h1, nav a, .flash')).toEqual([
      '<Zoë> 山田',
      'Welcome, <Zoë> 山田. Your account is ready.',
      '<Zoë> 山田',
    ])
    expect((await client.get('/login')).path).toBe('/')

    expect((await client.submit({}, 'Log out')).texts('h1, nav a')).toEqual(['Log in', 'Register', 'guest'])
    const before = await client.cookies.getCookieString('http://localhost')
    await logIn(client, `  ${client.email.toUpperCase()} `)
    expect(await whoIs(client)).toBe('<Zoë> 山田')
    expect((await client.get('/', { headers: { cookie: before || 'none=' } })).texts('h1')).toEqual(['guest'])
    expect(seen).toEqual(['user.create <Zoë> 山田', 'user.login <Zoë> 山田', 'user.login <Zoë> 山田'])
  })

  test('the session id changes at login', async () => {
    const { email } = await site.member()
    const client = site.app.client()
    await client.get('/inside', { follow: false })
    const planted = await client.cookies.getCookieString('http://localhost')
    await logIn(client, email)
    expect(planted).toContain('varve_session=')
    expect((await client.get('/inside', { headers: { cookie: planted } })).path).toBe('/login')
  })

  test('registration reports each field, takes no role, and refuses a taken address in any case', async () => {
    const { email } = await site.member()
    const client = site.app.client()
    await client.get('/register')
    expect((await client.submit({ name: ' ', email: 'nope', password: 'short' })).texts('.field-error')).toHaveLength(3)
    const taken = await client.submit({ name: 'B', email: email.toUpperCase(), password: PASSWORD })
    expect(taken.texts('.field-error')).toEqual(['This address has an account.'])

    await client.post('/register', {
      json: { name: 'B', email: 'b@example.com', password: PASSWORD, roles: ['admin'] },
    })
    expect((await client.get('/inside')).json()).toEqual({
      id: expect.any(Number),
      name: 'B',
      roles: [],
      createdAt: expect.any(String),
    })
  })

  test('auth leads to the login form and back, and role lets in its roles', async () => {
    const { email } = await site.member()
    const client = site.app.client()
    expect((await client.get('/inside', { headers: { accept: 'application/json' } })).status).toBe(401)
    await client.get('/staff?a=1')
    expect(await client.submit({ email, password: PASSWORD })).toMatchObject({ status: 403, url: { search: '?a=1' } })
    await site.app.registry.models.User.updateAll({ email }, { roles: ['editor'] })
    expect((await client.get('/staff')).status).toBe(200)
  })

  test.each(['//evil.example', 'https://evil.example/', '/\\evil.example', 'javascript:go()'])(
    'the return address %s is not followed',
    async (next) => {
      const { email } = await site.member()
      const form = { email, password: PASSWORD }
      const page = await site.app.client().post(`/login?${new URLSearchParams({ next })}`, { form, follow: false })
      expect(page.headers.get('location')).toBe('/')
    },
  )

  test('login and reset answer alike with and without an account', async () => {
    const { email } = await site.member()
    const answers = async (address) => {
      const client = site.app.client()
      const login = await logIn(client, address, 'wrong password')
      await client.get('/password/forgot')
      const reset = await client.submit({ email: address })
      return [login, reset].map((page) => [page.status, page.path, page.text.replaceAll(address, '')])
    }
    expect(await answers(email)).toEqual(await answers('nobody@example.com'))
    expect(site.mails.map(({ to }) => to)).not.toContain('nobody@example.com')
  })

  test('logins to one address are throttled, with or without an account', async () => {
    for (const email of [(await site.member()).email, 'unknown@example.com']) {
      for (let attempt = 0; attempt < 10; attempt++) await logIn(site.app.client(), email, 'wrong password')
      const refused = await logIn(site.app.client(), email.toUpperCase())
      expect([refused.status, refused.headers.has('retry-after')]).toEqual([429, true])
    }
  })

  test('a password change needs the old one, and ends the other sessions', async () => {
    const [here, there] = [await site.member(), site.app.client()]
    await logIn(there, here.email)
    await here.get('/password')
    expect(
      (await here.submit({ currentPassword: 'guess', password: 'a new password' })).texts('.field-error'),
    ).toHaveLength(1)
    expect(await whoIs(there)).toBe('Ann')

    await here.submit({ currentPassword: PASSWORD, password: 'a new password' })
    expect([await whoIs(here), await whoIs(there)]).toEqual(['Ann', 'guest'])
    expect((await logIn(there, here.email)).path).toBe('/login')
    expect((await logIn(there, here.email, 'a new password')).path).toBe('/')
  })

  test('a reset link is built from the configured URL, stored as a hash, and works once', async () => {
    const owner = await site.member()
    const { origin, pathname } = new URL(await resetLink(owner.email))
    const stored = JSON.stringify(await site.app.database.connection().table('password_resets'))
    expect([origin, stored.includes(pathname.split('/').at(-1))]).toEqual(['https://site.example', false])

    const use = (password) => site.app.client().request(pathname, { method: 'PUT', form: { password } })
    const results = await Promise.all([use('first password'), use('second password')])
    expect(results.map(({ path }) => path).sort()).toEqual(['/login', '/password/forgot'])
    expect(await whoIs(owner)).toBe('guest')
    await logIn(owner, owner.email, results[0].path === '/login' ? 'first password' : 'second password')
    expect(await whoIs(owner)).toBe('Ann')
  })

  test('a reset link expires', async () => {
    const { pathname } = new URL(await resetLink((await site.member()).email))
    expect((await site.app.client().get(pathname)).texts('h1')).toEqual(['Choose a new password'])
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 61 * 60_000 })
    onTestFinished(vi.useRealTimers)
    expect((await site.app.client().get(pathname)).texts('.flash')[0]).toContain('expired')
  })

  test('the migrations match the models', async () => {
    expect(await site.app.task('db:diff', '--bundle', 'users', '--check')).toMatchObject({ code: 0 })
  })
})

describe('settings', () => {
  async function boot(config) {
    const app = await testApp(bundles, { pathBase: tempFolder(), config: { ...QUICK, ...config } })
    onTestFinished(() => app.close())
    return app
  }

  async function askForReset(app) {
    await app.registry.models.User.register({ name: 'Ann', email: 'ann@example.com', password: PASSWORD })
    return app.client().post('/password/forgot', { form: { email: 'ann@example.com' } })
  }

  test('registration can be switched off', async () => {
    const client = (await boot({ users: { registration: false } })).client()
    expect([(await client.post('/register')).status, (await client.get('/')).texts('nav a')]).toEqual([404, ['Log in']])
  })

  test('one client is throttled across addresses', async () => {
    const client = (await boot({ users: { throttle: { limit: 2 } } })).client()
    const statuses = []
    for (const name of ['a', 'b', 'c']) statuses.push((await logIn(client, `${name}@example.com`)).status)
    expect(statuses).toEqual([200, 200, 429])
  })

  test('a hash of another cost still works, and is renewed', async () => {
    const app = await boot()
    const cheap = await app.registry.factory('User', { scrypt: { ln: 3 } })
    await cheap.register({ name: 'Ann', email: 'ann@example.com', password: 'cafe\u0301 au lait' })
    const { User } = app.registry.models
    expect(await User.authenticate('ann@example.com', 'café au lait')).not.toBeNull()
    expect((await User.findByEmail('ann@example.com')).passwordHash).toMatch(/^\$scrypt\$ln=4,/)
  })

  test('mail goes to files by default', async () => {
    const app = await boot()
    await askForReset(app)
    const [file] = readdirSync(join(app.pathStorage, 'mail'))
    expect(readFileSync(join(app.pathStorage, 'mail', file), 'utf8')).toMatch(
      /^To: ann@example\.com.*^http:\S+\/password\/reset\/[\w-]{32}\r?$/ms,
    )
  })

  test('mail goes by SMTP with a URL, and a server that is down gives nothing away', async () => {
    const received = []
    const smtp = new SMTPServer({
      disabledCommands: ['STARTTLS'],
      disableReverseLookup: true,
      onAuth: ({ username, password }, _, done) =>
        done(password === 'p@ss' ? null : new Error('no'), { user: username }),
      onData: async (stream, { envelope }, done) =>
        done(null, String(received.push([envelope.rcptTo[0].address, await text(stream)]))),
    })
    await once(smtp.listen(0, '127.0.0.1'), 'listening')
    const mail = { url: `smtp://app:p%40ss@127.0.0.1:${smtp.server.address().port}` }
    const sent = await askForReset(await boot({ mail }))
    expect(received).toEqual([['ann@example.com', expect.stringContaining('/password/reset/')]])

    await new Promise((closed) => smtp.close(closed))
    const logged = []
    const unsent = await askForReset(
      await boot({ mail, loggers: { error: { to: [{ write: (line) => logged.push(line) }] } } }),
    )
    expect([unsent.text, logged]).toEqual([sent.text, [expect.stringContaining('ECONNREFUSED')]])
  })
})

test("user:create makes an administrator, with a hash at OWASP's cost", async () => {
  const project = createProject({}, ['varve/bundles/users'])
  await run(project, ['db:migrate'])
  const { stdout } = await run(project, ['user:create', 'Root@Example.com', '--admin'])
  expect(stdout).toMatch(/^Created root@example\.com \(admin\)\.\nPassword: \S{20}\n$/)
  const piped = start(project, ['user:create', 'root@example.com', '--password-stdin'])
  piped.child.stdin.end(`${PASSWORD}\n`)
  expect([await piped.exited, piped.stderr]).toEqual([1, 'This address has an account.\n'])

  const main = `sqlite:${join(project, 'storage/app.sqlite')}`
  const app = await testApp(['varve/bundles/users'], {
    pathBase: project,
    config: { database: { connections: { main } } },
  })
  onTestFinished(() => app.close())
  const user = await app.registry.models.User.authenticate('root@example.com', stdout.match(/Password: (\S+)/)[1])
  expect(user).toMatchObject({ roles: ['admin'], passwordHash: expect.stringMatching(/^\$scrypt\$ln=17,r=8,p=1\$/) })
})

test('user:roles changes the roles of an account', async () => {
  const app = await testApp(bundles, { pathBase: tempFolder(), config: QUICK })
  onTestFinished(() => app.close())
  expect((await app.task('user:create', 'a@example.com', '--role', 'one, two')).stdout).toContain('(one, two)')
  await app.task('user:roles', 'A@example.com', '--add', 'three', '--remove', 'one')
  expect((await app.task('user:roles', 'a@example.com')).stdout).toBe('a@example.com: two, three\n')
  expect(await app.task('user:roles', 'b@example.com')).toMatchObject({ code: 1 })
})

test('registration fills the added columns that the config names, and no others', async () => {
  const pathBase = createProject({
    'bundles/more/models/UserModel.ts': `import { column, override } from 'varve'
      const columns = { town: column.string({ nullable: true }), credit: column.int({ default: 0 }) }
      export default override((Base) => class extends Base.with({ columns }) {})`,
    'bundles/more/migrations/1_add.ts':
      "export const up = (db) => db.schema.alterTable('users', (table) => [table.string('town'), table.integer('credit')])",
    'config/controllers.ts': "export default { Registration: { fields: ['town'] } }",
  })
  const app = await testApp([...bundles, './bundles/more'], { pathBase, config: QUICK })
  onTestFinished(() => app.close())
  const form = { name: 'Ann', email: 'a@example.com', password: PASSWORD, town: 'Oslo', credit: '9' }
  await app.client().post('/register', { form })
  expect(await app.registry.models.User.findByEmail(form.email)).toMatchObject({ town: 'Oslo', credit: 0 })
})

test('a test app sends no mail, whatever .env says, and swaps only a service that exists', async () => {
  const app = await testApp(bundles, { pathBase: tempFolder({ '.env': 'MAIL_URL=smtp://127.0.0.1:1' }) })
  onTestFinished(() => app.close())
  await app.mailer.send({ to: 'a@example.com', subject: 'Hello' })
  expect(readdirSync(join(app.pathStorage, 'mail'))).toHaveLength(1)
  expect(() => app.swap('mailr', {})).toThrow('"mailer"')
})

test('a command that finds no table says to migrate', async () => {
  const { stderr } = await run(createProject({}, ['varve/bundles/users']), ['user:roles', 'a@example.com'])
  expect(stderr).toContain('node index.js db:migrate')
})
