import { existsSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, it, vi } from 'vitest'
import { createProject, run, serve, start } from '../support/app.js'
import { eachDatabase } from '../support/databases.js'
import { freePort } from '../support/ports.js'
import { appOn, creates, database, migration, namesOf } from './support.js'

const TWO_BUNDLES = {
  'bundles/shop/migrations/2_orders.js': creates('orders'),
  'bundles/shop/migrations/3_items.js': creates('items'),
  'bundles/blog/migrations/1_posts.js': creates('posts'),
}
const states = async (app) => (await app.migrations.status()).map(({ name, state }) => `${name} ${state}`)

eachDatabase('migrations', (dialect) => {
  const open = async (files, options) => appOn({ main: (await database(dialect)).url }, files, options)

  it('run in bundle order, then by name, once, and roll back by batch', async () => {
    const app = await open(TWO_BUNDLES)
    expect(namesOf(await app.migrations.pending())).toEqual(['shop/2_orders', 'shop/3_items', 'blog/1_posts'])
    expect(namesOf(await app.migrations.migrate({ bundle: 'blog' }))).toEqual(['blog/1_posts'])
    expect(namesOf(await app.migrations.migrate())).toEqual(['shop/2_orders', 'shop/3_items'])
    expect(await app.migrations.migrate()).toEqual([])
    expect(namesOf(await app.migrations.rollback())).toEqual(['shop/3_items', 'shop/2_orders'])
    expect([await app.db.schema.hasTable('orders'), await app.db.schema.hasTable('posts')]).toEqual([false, true])
  })

  it('go on when a bundle leaves the list, moves, gets an alias or is compiled', async () => {
    const main = (await database(dialect)).url
    await (await appOn({ main }, TWO_BUNDLES)).migrations.migrate()
    const files = {
      'packages/blog/migrations/1_posts.ts': creates('posts'),
      'packages/blog/migrations/4_tags.ts': creates('tags'),
    }
    const app = await appOn({ main }, files, { bundles: [{ from: './packages/blog', alias: 'news' }] })
    expect(namesOf(await app.migrations.migrate())).toEqual(['news/4_tags'])
    expect(namesOf(await app.migrations.rollback({ steps: Infinity }))).toEqual(['news/4_tags', 'news/1_posts'])
    expect(await states(app)).toEqual(['1_posts pending', '4_tags pending', '2_orders missing', '3_items missing'])
  })

  it('run on the connection that they name, with its prefix', async () => {
    const up = `await db.schema.createTable('users', (t) => { t.increments(); t.string('name').unique('by_name') })
      await db.schema.createTable('posts', (t) => { t.increments(); t.integer('user_id').unsigned().references('users.id') })
      await db('users').insert({ name: 'Ann' })
      await db.transaction((trx) => trx.insert({ user_id: 1 }).into('posts'))
      const { name } = await db('posts').join('users', 'users.id', 'posts.user_id').first('users.name')
      await db.table('users').where({ name }).update({ name: name + (await db.schema.hasTable('posts')) })
      await db.raw('insert into ?? (name) values (?)', [context.table('users'), context.dialect])`
    const down =
      "await db.schema.alterTable('users', (t) => t.dropUnique('name', 'by_name')).dropTable('posts').dropTable('users')"
    const { url } = await database(dialect)
    const app = await appOn(
      { main: { url, prefix: 'a_' }, other: { url, prefix: 'b_' } },
      {
        'bundles/app/migrations/1.js': migration(up, down),
        'bundles/app/migrations/2.js': migration(up, down, "export const connection = 'other'"),
      },
    )
    await app.migrations.migrate()
    for (const table of ['a_users', 'b_users'])
      expect(await app.db(table).orderBy('id').pluck('name')).toEqual(['Anntrue', dialect])
    await expect(app.db('b_posts').insert({ user_id: 9 })).rejects.toThrow(/foreign key/i)
    expect(namesOf(await app.migrations.rollback())).toEqual(['app/2', 'app/1'])
    expect(await app.db.schema.hasTable('a_users')).toBe(false)
  })

  it('print their SQL in a dry run, and change nothing', async () => {
    const app = await open({
      'bundles/app/migrations/1.js': creates('notes'),
      'bundles/app/migrations/2.js': migration(`await db('notes').insert({ text: "it's" })
        await db.schema.alterTable('notes', (t) => t.string('text', 9).alter())`),
    })
    const [first, second] = await app.migrations.migrate({ dryRun: true })
    expect(first.statements).toEqual([expect.stringMatching(/^create table .notes./)])
    expect(second.problem).toBeUndefined()
    expect(second.statements.join()).toMatch(/insert into .notes.*'it.'s'.*varchar\(9\)/s)
    for (const table of ['notes', 'varve_migrations']) expect(await app.db.schema.hasTable(table)).toBe(false)
  })

  it('are applied once when several processes migrate at the same time', async () => {
    const slow = (text) =>
      migration(`await new Promise((go) => setTimeout(go, 200)); await db('log').insert({ text: '${text}' })`)
    const project = createProject({
      'bundles/app/migrations/1.js': creates('log'),
      'bundles/app/migrations/2.js': slow('a'),
      'bundles/app/migrations/3.js': `${slow('b')}export const config = { transaction: false }`,
    })
    const main = (await database(dialect)).url
    const results = await Promise.all(
      [1, 2, 3].map(() => run(project, ['db:migrate'], { env: { DATABASE_URL: main } })),
    )
    expect(results.map(({ code, stderr }) => code + stderr)).toEqual(['0', '0', '0'])
    expect(results.flatMap(({ stdout }) => stdout.match(/Applied .*/g) ?? []).sort()).toEqual(
      [1, 2, 3].map((n) => `Applied app/${n}`),
    )
    expect(await (await appOn({ main }, {})).db('log').orderBy('id').pluck('text')).toEqual(['a', 'b'])
  })

  const halfway = (between) =>
    migration(`await db.schema.createTable('notes', (t) => t.string('text'))
      await db('notes').insert({ text: 'once' })
      await db.schema.alterTable('notes', (t) => t.integer('size'))
      await db('notes').insert({ text: 'twice' })
      ${between}
      await db.schema.createTable('last', (t) => t.increments())`)

  it('are rolled back on failure, or else reported, and run again when mended', async () => {
    const main = (await database(dialect)).url
    const app = await appOn(
      { main },
      { 'bundles/app/migrations/1.js': halfway("await db('nowhere').insert({ a: 1 })") },
    )
    const error = await app.migrations.migrate().catch((thrown) => thrown)
    expect(error).toMatchObject({
      code: 'E_MIGRATION_FAILED',
      bundle: 'app',
      message: expect.stringContaining('nowhere'),
    })
    if (dialect === 'mysql') {
      expect(error.message).toMatch(/rolled back:\n +create table `notes`.*\n +insert into.*\n +alter table.*\n +Mend/)
      expect(await app.db('notes').pluck('text')).toEqual(['once'])
      expect(await states(app)).toEqual(['1 partial'])
      await expect(app.migrations.rollback()).rejects.toMatchObject({ code: 'E_MIGRATION_HALFWAY' })
    } else {
      expect(error.message).toContain('None of its changes were kept')
      expect(await app.db.schema.hasTable('notes')).toBe(false)
    }
    const mended = await appOn({ main }, { 'bundles/app/migrations/1.js': halfway('') })
    await mended.migrations.migrate()
    expect(await app.db('notes').orderBy('text').pluck('text')).toEqual(['once', 'twice'])
    expect(await states(mended)).toEqual(['1 applied'])
  })

  it('start again when what a failure left was dropped by hand', async () => {
    const main = (await database(dialect)).url
    const app = await appOn({ main }, { 'bundles/app/migrations/1.js': halfway("throw new Error('No')") })
    await expect(app.migrations.migrate()).rejects.toThrow('No')
    await app.db.schema.dropTableIfExists('notes')
    await (await appOn({ main }, { 'bundles/app/migrations/1.js': halfway('') })).migrations.migrate()
    expect(await app.db('notes').orderBy('text').select('text', 'size')).toEqual(
      ['once', 'twice'].map((text) => ({ text, size: null })),
    )
  })

  it('recover from a process that was killed halfway', async () => {
    const hang = "if (process.env.HANG) { console.log('halfway'); await new Promise((go) => setTimeout(go, 60000)) }"
    const project = createProject({ 'bundles/app/migrations/1.js': halfway(hang) })
    const env = { DATABASE_URL: (await database(dialect)).url }
    const first = start(project, ['db:migrate'], { env: { ...env, HANG: '1' } })
    await vi.waitFor(() => expect(first.stdout).toContain('halfway'), 30_000)
    first.child.kill('SIGKILL')
    expect(await run(project, ['db:migrate'], { env })).toMatchObject({ code: 0, stdout: 'Applied app/1\n' })
    const { db } = await appOn({ main: env.DATABASE_URL }, {})
    expect(await db('notes').orderBy('text').pluck('text')).toEqual(['once', 'twice'])
  })

  it('list what a failed migration outside a transaction has applied', async () => {
    const app = await open({
      'bundles/app/migrations/1.js': `${halfway("throw new Error('No')")}export const config = { transaction: false }`,
    })
    await expect(app.migrations.migrate()).rejects.toThrow(/create table.*insert.*alter.*insert.*Undo them by hand/s)
  })
})

describe('the commands', () => {
  it('migrate before a bundle or a model queries its table, then seed, list and roll back', async () => {
    const project = createProject({
      'bundles/app/Bundle.js': `import { Bundle } from 'varve'
        export default class extends Bundle { async boot() { await this.app.database.connection().table('notes') } }`,
      'bundles/app/models/NoteModel.js': `import { Model } from 'varve'
        export default class extends Model { async initialize() { await this.db().table('notes') } }`,
      'bundles/app/migrations/1_notes.js': creates('notes'),
      'bundles/app/seeds/notes.ts':
        "export default async (app) => console.log(await app.registry.models.Note.db().table('notes').insert({ text: 'Hi' }))",
    })
    expect((await run(project, ['db:migrate', '--dry-run'])).stdout).toMatch(
      /^-- app\/1_notes on main\ncreate table .*;\n/,
    )
    expect(await run(project, ['db:migrate'])).toMatchObject({ code: 0, stdout: 'Applied app/1_notes\n' })
    expect((await run(project, ['db:seed'])).stdout).toBe('[ 1 ]\nSeeded app/notes\n')
    expect((await run(project, ['db:seed', 'nots'])).stderr).toContain('Did you mean "notes"?')
    expect((await run(project, ['make:migration', 'Add tags'])).stdout).toMatch(
      /bundles\/app\/migrations\/\d{14}_add_tags.ts/,
    )
    expect((await run(project, ['db:status'])).stdout).toMatch(
      /applied +app +1_notes +main +1\npending +app +\d+_add_tags/,
    )
    expect(await run(project, ['db:rollback'])).toMatchObject({ code: 1, stderr: expect.stringContaining('--force') })
    expect((await run(project, ['db:rollback', '--force', '--steps', 'x'])).code).toBe(2)
    expect((await run(project, ['db:rollback', '--force'])).stdout).toBe('Rolled back app/1_notes\n')
  })

  it('name the file of a migration that is not valid', async () => {
    const fails = async (source, method = 'migrate') => {
      const app = await appOn({ main: 'sqlite::memory:' }, { 'bundles/app/migrations/1.js': source })
      if (method === 'rollback') await app.migrations.migrate()
      return app.migrations[method]().catch(({ message }) => message)
    }
    expect(await fails('export const a = 1')).toMatch(/up\(db\).*1\.js/s)
    expect(await fails(migration('', '', "export const connection = 'mian'"))).toMatch(/Did you mean "main".*1\.js/s)
    expect(await fails('export function up() {}', 'rollback')).toMatch(/no down\(db\).*1\.js/s)
  })

  it('refuse to roll back past a bundle that is gone, or beneath one that builds on them', async () => {
    const { url: main } = await database('sqlite')
    const base = { 'bundles/base/migrations/1.js': creates('posts') }
    const both = await appOn(
      { main },
      {
        ...base,
        'bundles/more/Bundle.js':
          "import { Bundle } from 'varve'; export default class extends Bundle { requires = ['base'] }",
        'bundles/more/migrations/1.js': creates('tags'),
      },
    )
    for (const bundle of ['base', 'more']) await both.migrations.migrate({ bundle })
    await expect(both.migrations.rollback({ bundle: 'base' })).rejects.toThrow('"more" builds on "base"')
    const alone = await appOn({ main }, base)
    await expect(alone.migrations.rollback()).rejects.toThrow('"more", which is not listed')
    expect(namesOf(await alone.migrations.rollback({ steps: 1 }))).toEqual(['base/1'])
  })

  it('roll back a seed that fails', async () => {
    const app = await appOn(
      { main: 'sqlite::memory:' },
      {
        'bundles/app/migrations/1.js': creates('notes'),
        'bundles/app/seeds/a.js':
          "export default async (app) => { await app.db('notes').insert({ text: 'a' }); throw new Error('No') }",
      },
    )
    await app.migrations.migrate()
    await expect(app.migrations.seed()).rejects.toMatchObject({ code: 'E_SEED_FAILED' })
    expect(await app.db('notes')).toEqual([])
  })
})

describe('a server that starts', () => {
  it('warns of pending migrations, and with --migrate applies them', async () => {
    const project = createProject(TWO_BUNDLES)
    const plain = await serve(project)
    await vi.waitFor(() => expect(plain.stdout + plain.stderr).toMatch(/Pending.*shop\/2_orders.*db:migrate/), 20_000)
    await plain.stop()
    const migrating = await serve(project, { args: ['--migrate'] })
    expect(await migrating.stop()).toBe(0)
    expect(migrating.stdout).toMatch(/Applied blog\/1_posts.*Listening/s)
    expect(migrating.stdout + migrating.stderr).not.toContain('Pending')
  })

  it('does not wait for a database that is down', async () => {
    const app = await appOn({ main: `mysql://root@127.0.0.1:${await freePort()}/x` }, TWO_BUNDLES)
    await app.events.fire('server.start')
    expect(app.logged).toEqual([])
    await vi.waitFor(() => expect(app.logged.at(-1).msg).toMatch(/Could not look.*ECONNREFUSED/), 10_000)
  })

  it('opens no database if there are no migrations', async () => {
    const app = await appOn({}, {})
    expect(await app.migrations.pending()).toEqual([])
    expect(await app.migrations.migrate()).toEqual([])
    expect(existsSync(join(app.pathStorage, 'app.sqlite'))).toBe(false)
  })
})
