import { cpSync, existsSync } from 'node:fs'
import { join } from 'node:path'
import { afterEach, beforeEach, expect, it } from 'vitest'
import { createDatabase, eachDatabase } from '../support/databases.js'
import { models, NO_DIFFERENCE, openApp, typeCheck, unordered } from './support.js'

const note = (columns, rest = '') => models({ Note: `{ columns: { id: column.id(), ${columns} }, ${rest} }` })

eachDatabase('db:diff', (dialect) => {
  let server
  const apps = []
  const open = (files, { prefix, bundles } = {}) =>
    apps[apps.push(openApp({ main: { url: server.url, prefix } }, files, bundles)) - 1]
  beforeEach(async () => {
    server = await createDatabase(dialect)
  })
  afterEach(async () => {
    await Promise.all(apps.splice(0).map((app) => app.close()))
    await server.drop()
  })

  it('writes a readable migration of only the differences, and leaves other tables alone', async () => {
    await server.script('create table strangers (id int)')
    await open(note('title: column.string({ maxLength: 20 })')).evolve()
    const app = open(
      note(
        "title: column.string({ maxLength: 40 }), state: column.enum(['new', 'old'], { default: 'new', index: true })",
      ),
    )
    expect(await app.command('db:diff --check')).toMatchObject({
      code: 1,
      text: expect.stringContaining('add column notes.state'),
    })
    expect(existsSync(join(app.pathBase, 'bundles/app/migrations'))).toBe(false)
    expect(await app.evolve('--bundle app')).toBe(`import type { Knex } from 'varve'

export async function up(db: Knex) {
  await db.schema.alterTable('notes', (table) => {
    table.string('title', 40).notNullable().alter()
    table.enum('state', ['new', 'old']).notNullable().defaultTo('new')
    table.index(['state'])
  })
}

export async function down(db: Knex) {
  await db.schema.alterTable('notes', (table) => {
    table.dropIndex(['state'])
  })

  await db.schema.alterTable('notes', (table) => {
    table.string('title', 20).notNullable().alter()
    table.dropColumn('state')
  })
}
`)
    expect(await app.command('db:diff --check')).toEqual(NO_DIFFERENCE)
  })

  it('renames a column by the name that its property had', async () => {
    const first = open(note('pubYear: column.int()'))
    await first.evolve()
    await first.database.connection()('notes').insert({ pub_year: 1999 })
    const app = open(note("year: column.int({ formerName: 'pubYear' })"))
    await app.evolve()
    expect(await app.database.connection()('notes').pluck('year')).toEqual([1999])
  })

  it('brings the rows that are there in line with a changed column', async () => {
    const first = open(
      note('at: column.date(), cost: column.decimal({ scale: 3 }), size: column.int({ nullable: true })'),
    )
    await first.evolve()
    await first.database.connection()('notes').insert({ at: '2024-05-01', cost: '1.555' })
    const app = open(
      note('at: column.datetime(), cost: column.decimal({ scale: 1 }), size: column.int({ default: 7 })'),
    )
    await app.evolve()
    const where = { at: new Date('2024-05-01T00:00Z'), cost: '1.6', size: 7 }
    expect(await app.registry.models.Note.findAll(where)).toHaveLength(1)
  })

  it.each([
    ['decimal()', 'decimal({ precision: 20 })', '19.90', '19.90'],
    ['decimal()', 'string()', '19.90', '19.90'],
    ['decimal()', 'int()', '-2.50', -3],
    ["enum(['10', '20'])", 'int()', '20', 20],
    ['int()', "enum(['2', '1'])", 1, '1'],
    ['text()', 'binary()', 'a\\\\b é', Buffer.from('a\\\\b é')],
    ['binary()', 'text()', Buffer.from('a\\b é'), 'a\\b é'],
    ['string()', 'boolean()', '1', true],
    ['string()', 'datetime()', '2024-05-01 10:00:00', new Date('2024-05-01T10:00Z')],
    ...(dialect === 'mysql'
      ? []
      : [['string()', 'datetime()', '2024-05-01T10:00:00+02:00', new Date('2024-05-01T08:00Z')]]),
  ])('converts a %s to a %s: %s', async (from, to, before, after) => {
    const first = open(note(`value: column.${from}`))
    await first.evolve()
    await first.registry.models.Note.create({ value: before })
    const app = open(note(`value: column.${to}`))
    await app.evolve()
    expect(await app.registry.models.Note.findAll({ value: after })).toMatchObject([{ value: after }])
  })

  it('keeps text that is no number out of a number column, and lists a column that it cannot fill', async () => {
    const first = open(note('size: column.string()'))
    await first.evolve()
    await first.database.connection()('notes').insert({ size: 'abc' })
    await expect(open(note('size: column.int()')).evolve()).rejects.toThrow('abc')
    const other = open(note('size: column.string(), code: column.int({ unique: true })'))
    expect((await other.command('db:diff --bundle app')).text).toMatch(/nullable until it is filled:\n +notes\.code/)
  })

  it('keeps longer text out of a shorter column', async () => {
    const first = open(note('code: column.string()'))
    await first.evolve()
    await first.registry.models.Note.create({ code: 'abcdef' })
    await expect(open(note('code: column.string({ maxLength: 3 })')).evolve()).rejects.toThrow(/too long|abcdef/)
    expect(await first.registry.models.Note.query().pluck('code')).toEqual(['abcdef'])
  })

  it('keeps the check and the collation of a column that it alters', async () => {
    const collation = { sqlite: 'nocase', postgres: '"C"', mysql: 'utf8mb4_bin' }[dialect]
    await server.script(`create table notes (qty int not null check (qty >= 0), code varchar(10) collate ${collation})`)
    const columns =
      "stock: column.int({ default: 1, formerName: 'qty' }), code: column.string({ maxLength: 20, nullable: true })"
    const app = open(models({ Note: `{ columns: { ${columns} } }` }))
    await app.evolve()
    const db = app.database.connection()
    const kept = {
      sqlite: () => db('sqlite_master').where({ name: 'notes' }).pluck('sql'),
      postgres: () => db('information_schema.columns').where({ table_name: 'notes' }).pluck('collation_name'),
      mysql: async () => (await app.schema())[0].columns.map((column) => column.collation),
    }
    for (const name of ['stock', 'qty']) {
      await expect(db('notes').insert({ [name]: -1 })).rejects.toThrow(/constraint/i)
      expect(String(await kept[dialect]())).toContain(collation.replaceAll('"', ''))
      await app.command('db:rollback')
    }
  })

  it('leaves a column as strict as it was when its values fit no number', async () => {
    const first = open(note("level: column.enum(['low', 'high'], { default: 'low' })"))
    await first.evolve()
    await first.registry.models.Note.create({ level: 'high' })
    await expect(open(note('level: column.int()')).evolve()).rejects.toThrow('high')
    expect((await first.schema())[0].columns[1]).toMatchObject({ nullable: false, default: { value: 'low' } })
  })

  it('widens a foreign key with its counter, also where a later bundle replaces it', async () => {
    const bundles = ['./bundles/app', './bundles/later']
    const files = {
      ...models({
        Kind: '{ columns: { id: column.smallint({ primary: true, generated: true }) } }',
        Note: "{ columns: { kindId: column.smallint() }, relations: { kind: belongsTo('Kind') } }",
      }),
      ...models(
        {
          Note: 'override((Base) => class extends Base.with({ columns: { kindId: column.smallint({ nullable: true }) } }) {})',
        },
        'later',
      ),
    }
    const first = open(files, { bundles })
    await first.evolve('--bundle app')
    const app = open(first.pathBase, { bundles })
    await app.evolve('--bundle later')
    expect(await app.command('db:diff --check')).toEqual(NO_DIFFERENCE)
  })

  it('renames a column to the name that another gives up', async () => {
    const first = open(note('a: column.int(), b: column.int()'))
    await first.evolve()
    await first.registry.models.Note.create({ a: 1, b: 2 })
    const app = open(note("b: column.int({ formerName: 'a' }), c: column.int({ formerName: 'b' })"))
    await app.evolve('--bundle app')
    expect(await app.database.connection()('notes')).toEqual([{ id: 1, b: 1, c: 2 }])
    expect(await app.command('db:diff --check')).toEqual(NO_DIFFERENCE)
    await app.command('db:rollback')
    expect(await app.database.connection()('notes')).toEqual([{ id: 1, a: 1, b: 2 }])
  })

  it('has a later bundle change the column that it replaces, and drop those that it added or changed', async () => {
    const bundles = ['./bundles/app', './bundles/loyal']
    const loyal = (columns) =>
      models({ Note: `override((Base) => class extends Base.with({ columns: { ${columns} } }) {})` }, 'loyal')
    const state = "state: column.string({ default: 'points' })"
    const own = note(`name: column.string({ maxLength: 10 }), ${state}`)
    const first = open({ ...own, ...loyal('name: column.string(), points: column.int({ index: true })') }, { bundles })
    expect(await first.evolve('--bundle app')).toContain("table.string('name', 10)")
    expect(await open(first.pathBase, { bundles }).evolve('--bundle loyal')).toContain(
      "('name', 255).notNullable().alter()",
    )

    // The override is gone, so only its migrations say that the column was the later bundle's.
    const app = open(note(state), { bundles: bundles.slice(0, 1) })
    cpSync(join(first.pathBase, 'bundles/app/migrations'), join(app.pathBase, 'bundles/app/migrations'), {
      recursive: true,
    })
    cpSync(join(first.pathBase, 'bundles/loyal/migrations'), join(app.pathBase, 'bundles/loyal/migrations'), {
      recursive: true,
    })
    const both = open(app.pathBase, { bundles })
    expect(await both.command('db:diff --bundle app --allow-destructive')).toEqual(NO_DIFFERENCE)
    expect(await both.evolve('--bundle loyal --allow-destructive')).toMatch(
      /dropIndex.*dropColumn\('name'\).*dropColumn\('points'\)/s,
    )
    expect(await both.command('db:diff --check')).toEqual(NO_DIFFERENCE)
  })

  it("puts a later bundle's column of a parent, in the child's history too, in that bundle's migration", async () => {
    const files = {
      ...models({
        Party: '{ columns: { id: column.id() } }',
        Guest: "{ parent: 'Party', history: true, columns: { room: column.int() } }",
      }),
      ...models(
        { Party: 'override((Base) => class extends Base.with({ columns: { fax: column.text() } }) {})' },
        'crm',
      ),
    }
    const bundles = ['./bundles/app', './bundles/crm']
    const app = open(files, { bundles })
    expect(await app.evolve('--bundle app')).not.toContain('fax')
    expect(await open(app.pathBase, { bundles }).evolve('--bundle crm')).toMatch(/guests_history.*fax/s)
  })

  it('sorts and pages an enum as text', async () => {
    const app = open(note("state: column.enum(['draft', 'sent', 'paid'])"))
    await app.evolve()
    const { Note } = app.registry.models
    await Note.createMany(['draft', 'sent', 'paid'].map((state) => ({ state })))
    const first = await Note.query().orderBy('state').cursorPaginate({ perPage: 2 })
    const rest = await Note.query().orderBy('state').cursorPaginate({ after: first.next })
    expect([...first.items, ...rest.items].map(({ state }) => state)).toEqual(['draft', 'paid', 'sent'])
  })

  it('lists the steps that can lose data, and writes them only when allowed', async () => {
    const first = open(
      note(
        "title: column.string(), size: column.bigint(), old: column.int({ index: true }), kind: column.enum(['a', 'b'])",
      ),
    )
    await first.evolve()
    await first.registry.models.Note.create({ title: 'Hello', size: 7n, old: 1, kind: 'a' })
    const app = open(note("title: column.string({ maxLength: 9 }), size: column.int(), kind: column.enum(['a'])"))
    const { text } = await app.command('db:diff --bundle app')
    expect(text).toMatch(
      /^Left out.*--allow-destructive.*\n.*notes.title.*\n.*notes.size.*\n +drop column notes.old\n.*notes.kind.*\n$/,
    )
    expect((await app.command('db:diff --check')).code).toBe(1)
    await app.evolve()
    expect(await app.database.connection().table('notes')).toEqual([{ id: 1, title: 'Hello', size: 7, kind: 'a' }])
    expect(await app.command('db:diff --check')).toEqual(NO_DIFFERENCE)
  })

  it('renames a column that declares its former name, with its history, default and index', async () => {
    const options = "default: 'x', unique: true"
    const first = open(note(`title: column.string({ ${options} })`, 'history: true'))
    await first.evolve()
    await first.registry.models.Note.create({ title: 'Hello' })
    const before = unordered(await first.schema())
    const app = open(note(`heading: column.string({ ${options}, formerName: 'title' })`, 'history: true'))
    expect((await app.evolve('--bundle app')).match(/table\.\w+/g)).toEqual(Array(4).fill('table.renameColumn'))
    expect((await app.registry.models.Note.find(1)).heading).toBe('Hello')
    expect(await app.command('db:diff --check')).toEqual(NO_DIFFERENCE)
    await app.command('db:rollback')
    expect(unordered(await app.schema())).toEqual(before)
  })

  it("puts a later bundle's columns and relations into its own migration, under any prefix", async () => {
    const files = {
      ...models({ Post: '{ history: true, columns: { id: column.id(), title: column.string() } }' }, 'blog'),
      ...models({
        Topic: '{ columns: { id: column.id() } }',
        Post: `override((Base) => class extends Base.with({ columns: { topicId: column.int({ nullable: true, index: 'by_topic' }) },
          relations: { topic: belongsTo('Topic', { onDelete: 'set null' }), also: manyToMany('Topic') } }) {})`,
      }),
    }
    const bundles = ['./bundles/blog', './bundles/app']
    const app = open(files, { bundles, prefix: 'one_' })
    await expect(app.command('db:diff --bundle app')).rejects.toThrow('First run db:diff --bundle blog')
    expect(await app.evolve('--bundle blog')).not.toMatch(/topic|one_/)
    expect(await app.command('db:diff --check --bundle blog')).toEqual(NO_DIFFERENCE)
    await app.command('db:diff --bundle app')
    await expect(app.command('db:diff --bundle app')).rejects.toMatchObject({ code: 'E_MIGRATIONS_PENDING' })
    await app.command('db:migrate')
    expect(await app.command('db:diff --check')).toEqual(NO_DIFFERENCE)

    const other = open(app.pathBase, { bundles, prefix: 'two_' })
    await other.command('db:migrate')
    expect(await other.command('db:diff --check')).toEqual(NO_DIFFERENCE)
    await other.registry.models.Post.create({ title: 'Hi', topic: {}, also: [{}] })
    await other.command('db:rollback --bundle app')
    expect(await other.database.connection().table('two_posts')).toEqual([{ id: 1, title: 'Hi' }])
  })

  it('changes primary keys, and widens a counter with the keys that point at it', async () => {
    const files = (type, key) =>
      models({
        Note: `{ columns: { id: column.${type}({ primary: true, generated: true }) } }`,
        Vote: `{ key: ${key}, columns: { noteId: column.${type}(), voter: column.int() }, relations: { note: belongsTo('Note', { onDelete: 'cascade' }) } }`,
      })
    const first = open(files('int', "'noteId'"))
    await first.evolve()
    await first.registry.models.Vote.create({ note: {}, voter: 1 })
    const before = unordered(await first.schema())
    const app = open(files('bigint', "['noteId', 'voter']"))
    await app.evolve('--bundle app')
    expect(await app.command('db:diff --check')).toEqual(NO_DIFFERENCE)
    expect((await app.registry.models.Note.create({})).id).toBe(2n)
    await app.command('db:rollback')
    expect(unordered(await app.schema())).toEqual(before)
    expect(await first.registry.models.Vote.query().count()).toBe(1)
  })

  it('changes the indexes and the key of a table, also in a schema of PostgreSQL', async () => {
    const table = dialect === 'postgres' ? 'audit.notes' : 'notes'
    const files = (key, option) =>
      models({
        Note: `{ table: '${table}', key: '${key}', columns: { a: column.int({ ${option}: true }), b: column.int() } }`,
      })
    const first = open(files('a', 'index'))
    await first.evolve()
    const before = unordered(await first.schema())
    const app = open(files('b', 'unique'))
    await app.evolve('--bundle app')
    expect(await app.command('db:diff --check')).toEqual(NO_DIFFERENCE)
    await app.command('db:rollback')
    expect(unordered(await app.schema())).toEqual(before)
  })

  it('runs a migration that was written on SQLite, for every type', async () => {
    const files = models({
      Animal: `{ comment: "It's alive", columns: { id: column.id(), at: column.geography({ shape: 'Point', nullable: true }),
        code: column.string({ sqlType: 'char(2)', comment: 'Why?' }), data: column.json({ default: { a: [1] } }), file: column.binary(),
        price: column.decimal({ precision: 30, scale: 4 }), uuid: column.uuid(), createdAt: column.createdAt(), size: column.int({ unsigned: true }),
        lower: column.string({ defaultSql: "lower('A')" }), day: column.date({ default: 'now' }), text: column.text({ default: '' }),
        aVeryLongNameForAColumnThatHasAnIndexAndSomeMore: column.int({ index: true }) } }`,
      Dog: "{ parent: 'Animal', columns: { breed: column.string() } }",
    })
    const author = openApp({ main: 'sqlite::memory:' }, files)
    await author.evolve()
    const app = open(files)
    cpSync(join(author.pathBase, 'bundles'), join(app.pathBase, 'bundles'), { recursive: true })
    await app.command('db:migrate')
    expect(await app.command('db:diff --check')).toEqual(NO_DIFFERENCE)
    if (dialect === 'sqlite') expect(await typeCheck(app.pathBase, server.url)).toBe('No type errors')
  })
})
