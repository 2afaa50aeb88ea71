import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { ask, createApp } from '../support/app.js'
import { createDatabase, eachDatabase } from '../support/databases.js'
import { writeFiles } from '../support/files.js'
import { redis, startRedis } from '../support/servers.js'
import { suite } from '../support/suite.js'

const files = {
  'bundles/a/models/NoteModel.ts': `import { Model } from 'varve'
    export default class extends Model {
      runs = 0
      async initialize() { this.initialized = (this.initialized ?? 0) + 1 }
      plain() { return ++this.runs }
      async next() { return ++this.runs }
      async other() { return ++this.runs }
      async echo(...args) { return { args, run: ++this.runs, at: new Date(5), size: this.options('size') } }
      async fail() { throw new Error('failure ' + ++this.runs) }
      async odd() { return { run: ++this.runs, callback() {} } }
      async create(text) { await this.db().table('notes').insert({ text }); return 'done' }
      async createRaw() { await this.db().raw("insert into notes (text) values ('raw')"); return 'done' }
      async count() { const rows = await this.db().table('notes'); this.runs++; await this.pause?.(); return rows.length }
    }`,
}

async function boot(cache, { more, config, ...options } = {}) {
  const app = await createApp({ ...files, ...more }, { config: { models: { Note: { cache } }, ...config }, ...options })
  return { app, Note: app.registry.models.Note }
}
const twice = async (call) => [await call(), await call()]
const createNotes = (app) => app.database.connection().schema.createTable('notes', (table) => table.text('text'))

describe('a cached model', () => {
  test('caches its async methods, and neither callbacks nor the others', async () => {
    const { Note } = await boot({})
    expect([await twice(() => Note.next()), await twice(() => Note.plain())]).toEqual([
      [1, 1],
      [2, 3],
    ])
    await twice(() => Note.initialize())
    await Note.clearCache()
    expect([Note.initialized, await Note.next()]).toEqual([3, 4])
  })

  test.each([
    [undefined, [1, 2, 3, 4]],
    [{ enabled: false }, [1, 2, 3, 4]],
    [{ enabled: false, cacheMethods: ['other'] }, [1, 2, 3, 3]],
    [{ nonCacheMethods: ['other'], store: 'memory' }, [1, 1, 2, 3]],
  ])('with %j', async (options, expected) => {
    const { Note } = await boot(options)
    expect([...(await twice(() => Note.next())), ...(await twice(() => Note.other()))]).toEqual(expected)
  })

  test('keeps an entry for 30 minutes, or for what ttlMap says', async () => {
    const { Note } = await boot({ ttlMap: { other: '1h' } })
    vi.useFakeTimers({ toFake: ['Date'] })
    onTestFinished(vi.useRealTimers)
    const after = async (minutes) =>
      vi.setSystemTime(Date.now() + minutes * 60_000) && [await Note.next(), await Note.other()]
    expect([await after(0), await after(29), await after(2)]).toEqual([
      [1, 2],
      [1, 2],
      [3, 2],
    ])
  })

  test('a hit equals the miss and is a copy; 100 misses run once', async () => {
    const { Note } = await boot({})
    const results = await Promise.all(Array.from({ length: 100 }, () => Note.echo(1n, new Map([[1, 2]]))))
    const expected = structuredClone(results[0])
    for (const result of results) result.args.pop()
    expect([Note.runs, new Set(results).size]).toEqual([1, 100])
    expect(await Note.echo(1n, new Map([[1, 2]]))).toEqual(expected)
  })

  test('different arguments, options and classes never share an entry', async () => {
    const { app, Note } = await boot({})
    const calls = [
      [],
      [undefined],
      [null],
      [1],
      ['1'],
      [1n],
      [[1]],
      [1, 2],
      ['1,2'],
      [new Date(1)],
      [{ a: 1 }],
      [{ a: '1' }],
    ]
    for (const args of [...calls, ...calls]) await Note.echo(...args)
    expect(Note.runs).toBe(calls.length)
    expect((await (await app.registry.factory('Note', { size: 2 })).echo()).size).toBe(2)
    expect((await Note.options('size', 3).echo()).size).toBe(3)

    const override =
      "import { override } from 'varve'; export default override((Base) => class extends Base { async echo() { return 'later' } })"
    const later = await boot({}, { more: { 'bundles/b/models/NoteModel.ts': override }, pathStorage: app.pathStorage })
    const same = await boot({}, { pathStorage: app.pathStorage })
    expect([await later.Note.echo(), (await same.Note.echo(1)).run]).toEqual(['later', 4])
  })

  test('stores neither a failure nor what could not come back', async () => {
    const { app, Note } = await boot({})
    expect(await twice(() => Note.fail().catch(({ message }) => message))).toEqual(['failure 1', 'failure 2'])
    expect(await twice(async () => (await Note.odd()).run)).toEqual([3, 4])
    expect(app.logged).toMatchObject([{ msg: expect.stringContaining('The result of Note.odd() cannot be stored') }])
    await expect(Note.echo({ filter() {} })).rejects.toThrow(/An argument of Note\.echo\(\) cannot be stored.*filter/)
  })

  test.each([
    [{ dependOn: [] }, '"dependsOn"'],
    [{ nonCacheMethods: ['nxet'] }, '"next"'],
    [{ store: 'flie' }, '"file"'],
    [{ ttl: 'long' }, 'not a duration'],
  ])('%j stops the boot', async (options, message) => {
    await expect(boot(options)).rejects.toThrow(message)
  })
})

eachDatabase('a cached model and its tables', (dialect) => {
  async function withNotes(options) {
    const { url, drop } = await createDatabase(dialect)
    const made = await boot(options, { config: { database: { connections: { main: url } } } })
    onTestFinished(() => made.app.close().then(drop))
    await createNotes(made.app)
    return { ...made, add: () => made.app.database.connection().table('notes').insert({ text: 'x' }) }
  }

  test('a call that wrote runs every time', async () => {
    const { app, Note } = await withNotes({})
    await Promise.all([Note.create('same'), Note.create('same'), Note.create('same')])
    await twice(() => Note.createRaw())
    expect(await app.database.connection().table('notes')).toHaveLength(5)
  })

  test('a commit drops the entries, a rollback does not, and a transaction stores nothing', async () => {
    const { app, Note, add } = await withNotes({ dependsOn: ['notes'] })
    expect([await Note.count(), await add().then(() => Note.count()), await Note.count(), Note.runs]).toEqual([
      0, 1, 1, 2,
    ])

    const undone = app.database.transaction(async () => {
      await add()
      throw new Error(`saw ${await Note.count()}`)
    })
    await expect(undone).rejects.toThrow('saw 2')
    expect([await Note.count(), Note.runs]).toEqual([1, 3])
    await app.database.transaction(add)
    expect(await Note.count()).toBe(2)
  })

  test('a read that races a write leaves no stale entry', async () => {
    const { Note, add } = await withNotes({ dependsOn: ['notes'] })
    let resume
    Note.pause = () => new Promise((resolve) => (resume = resolve))
    const slow = Note.count()
    await vi.waitUntil(() => resume, 10_000)
    Note.pause = undefined
    await add()
    expect(await Note.count()).toBe(1)
    resume()
    expect([await slow, await Note.count()]).toEqual([0, 1])
  })
})

suite('a write while Redis is away', redis, () => {
  test('still drops the entries that Redis comes back with', async () => {
    const server = await startRedis({ durable: true })
    const config = { cache: { default: 'r', stores: { r: { driver: 'redis', url: server.url } } } }
    const writer = await boot({ dependsOn: ['notes'] }, { config })
    const reader = await boot({ dependsOn: ['notes'] }, { config, pathStorage: writer.app.pathStorage })
    await createNotes(writer.app)
    expect(await twice(() => reader.Note.count())).toEqual([0, 0])

    await server.stop()
    await writer.Note.create('x')
    await server.start()
    await vi.waitUntil(async () => (await reader.Note.count()) === 1, 20_000)
  })
})

describe('a cached cell', () => {
  const more = {
    'bundles/a/controllers/cells/CountCell.ts': `import { Cell } from 'varve'
      export default class extends Cell {
        static defaults = { cache: { dependsOn: ['notes'] } }
        async display(label) { this.set({ label, count: await this.Note.count() }) }
      }`,
    'bundles/a/templates/controllers/cells/Count/display.twig': '<b>{{ label }} {{ count }}</b>',
    'bundles/a/templates/t.twig': "{{ this.cell('Count', label) }}",
  }

  test('keeps its HTML by its arguments, until a write or a change of template', async () => {
    const { app, Note } = await boot(undefined, { more, env: 'development' })
    const render = (label) => app.view.render('t', { label })
    await createNotes(app)
    expect([await render('a'), await render('a'), await render('<'), Note.runs]).toEqual([
      '<b>a 0</b>',
      '<b>a 0</b>',
      '<b>&lt; 0</b>',
      2,
    ])
    await Note.create('x')
    expect(await render('a')).toBe('<b>a 1</b>')
    writeFiles(app.pathBase, { 'bundles/a/templates/controllers/cells/Count/display.twig': 'new' })
    expect(await render('a')).toBe('new')
  })

  test("is not stored if it, or a cell inside it, uses a visitor's session", async () => {
    const personal = {
      ...more,
      'bundles/a/routes.ts': `export default (app) => app.get('/{name}', async (c) => {
        c.var.app.session.set('name', c.req.param('name'))
        return c.html(await c.var.app.view.render('t'))
      })`,
      'bundles/a/controllers/cells/NameCell.ts': `import { Cell } from 'varve'
        export default class extends Cell { display() { return this.app.session.get('name') } }`,
      'bundles/a/templates/controllers/cells/Count/display.twig': "{{ this.cell('Name') }}",
    }
    const { app } = await boot(undefined, { more: personal })
    await createNotes(app)
    expect([(await ask(app, '/ann')).text, (await ask(app, '/bea')).text]).toEqual(['ann', 'bea'])
    expect(app.logged.map(({ msg }) => msg)).toEqual([expect.stringMatching(/Count\.display.*"session"/)])
  })
})

test("a table model's name in dependsOn stands for its table, for a model and for a cell", async () => {
  const more = {
    'bundles/a/models/JottingModel.ts': `import { column, TableModel } from 'varve'
      export default class extends TableModel({ table: 'notes', columns: { text: column.text() } }) {}`,
    'bundles/a/controllers/cells/CountCell.ts': `import { Cell } from 'varve'
      export default class extends Cell {
        static defaults = { cache: { dependsOn: ['Jotting'] } }
        async display() { return String(await this.Jotting.query().count()) }
      }`,
    'bundles/a/templates/t.twig': "{{ this.cell('Count') }}",
  }
  const { app, Note } = await boot({ dependsOn: ['Jotting'] }, { more })
  const counts = async () => [await Note.count(), await app.view.render('t')]
  await createNotes(app)
  expect(await counts()).toEqual([0, '0'])
  await Note.create('x')
  expect(await counts()).toEqual([1, '1'])
})

describe('a cached table model', () => {
  const table = (definition, body = '') =>
    `import { belongsTo, column, manyToMany, TableModel } from 'varve'; export default class extends TableModel(${definition}) { ${body} }`

  async function withPosts(cache) {
    const more = {
      'bundles/a/models/UserModel.ts': table('{ columns: { id: column.id(), name: column.string() } }'),
      'bundles/a/models/TagModel.ts': table('{ columns: { id: column.id() } }'),
      'bundles/a/models/PostModel.ts': table(
        "{ columns: { id: column.id(), title: column.string(), userId: column.int(), at: column.datetime({ auto: 'created' }) }, relations: { user: belongsTo('User'), tags: manyToMany('Tag') } }",
        "async latest() { return { posts: await this.query().with('user', 'tags').all() } }",
      ),
    }
    const { app } = await boot(undefined, { more, config: { models: { Post: { cache } } } })
    for (const columns of [
      'users (id integer primary key, name)',
      'tags (id integer primary key)',
      'post_tag (post_id, tag_id)',
      'posts (id integer primary key, title, user_id, at)',
    ]) {
      await app.database.connection().raw(`create table ${columns}`)
    }
    const { Post, User, Tag } = app.registry.models
    await Post.create({ title: 'One', user: User.build({ name: 'Ann' }) })
    const queries = []
    app.events.listen('db.query', ({ sql }) => queries.push(sql))
    return { app, Post, User, Tag, queries, first: async () => (await Post.latest()).posts[0] }
  }

  test('gives working entities, and depends on its own table and those of its relations', async () => {
    const { User, Tag, queries, first } = await withPosts({})
    const miss = await first()
    queries.length = 0
    const hit = await first()
    expect([hit, hit.user, hit.changes(), queries]).toStrictEqual([miss, miss.user, {}, []])

    hit.title = 'Two'
    await hit.save()
    await User.updateAll({ id: 1 }, { name: 'Bo' })
    expect(await first()).toMatchObject({ title: 'Two', user: { name: 'Bo' }, tags: [] })
    const tag = await Tag.create({})
    await (await first()).attach('tags', [tag])
    expect((await first()).tags).toHaveLength(1)
  })

  test.each([
    [{}, 2],
    [{ find: true }, 1],
    [{ find: true, store: 'memory' }, 1],
  ])('with %j, two lookups by key take %i queries', async (options, count) => {
    const { Post, queries } = await withPosts(options)
    const [, post] = await twice(() => Post.find(1))
    expect(queries).toHaveLength(count)
    await post.delete()
    expect(await Post.find(1)).toBeNull()
  })

  test('any store holds an entity', async () => {
    const { app, User } = await withPosts(undefined)
    await app.cache.put('user', await User.find(1))
    await Object.assign(await app.cache.get('user'), { name: 'Cy' }).save()
    expect((await User.find(1)).name).toBe('Cy')
  })
})
