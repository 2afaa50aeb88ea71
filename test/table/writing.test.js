import { InvalidEntityError, UniqueViolationError } from 'varve'
import { beforeEach, expect, onTestFinished, test } from 'vitest'
import { eachDatabase } from '../support/databases.js'
import { BLOG, emptyBlog } from './blog.js'
import { failure, withModels } from './support.js'

eachDatabase('writing', (dialect) => {
  const t = withModels(dialect, BLOG)
  const listen = (name, listener) => onTestFinished(t.app.events.listen(`model.${name}`, listener))
  let ann
  let post
  beforeEach(async () => {
    await emptyBlog(t)
    ann = await t.User.create({ name: 'Ann', email: 'ann@example.com' })
    post = await t.Post.create({ title: 'One', authorId: ann.id, updatedAt: new Date(0) })
  })

  test('a required relation must get past its own select hook', async () => {
    const titles = () => t.Post.query().with('author', { required: true }).pluck('title')
    expect(await titles()).toEqual(['One'])
    listen('User.beforeSelect', (query) => void query.whereNot({ name: 'Ann' }))
    expect(await titles()).toEqual([])
  })

  test('only what changed is written, and nothing when nothing did', async () => {
    post = await t.Post.find(post.id)
    Object.assign(post, { title: 'One', createdAt: new Date(+post.createdAt), views: undefined })
    expect(await t.queries(() => post.save())).toEqual([])
    post.meta.tags.push('a')
    expect(post.changes()).toEqual({ meta: { from: { tags: [] }, to: { tags: ['a'] } } })
    const [update, ...rest] = await t.queries(() => post.save())
    expect([update.replace(/["`]/g, '').replace(/\$\d/g, '?'), rest]).toEqual([
      expect.stringMatching(/^update posts set meta = \?, updated_at = \? where/),
      [],
    ])
    expect(+post.updatedAt).toBeGreaterThanOrEqual(+post.createdAt)
    expect([post.changes(), t.Post.build().meta]).toEqual([{}, { tags: [] }])
  })

  test('revert, refresh and copy', async () => {
    Object.assign(post, { title: 'Two', author: { name: 'New' } }).meta.tags.push('a')
    expect(post.revert()).toEqual(await t.Post.find(post.id))
    await t.Post.updateAll({ id: post.id }, { views: 5 })
    expect((await post.refresh()).views).toBe(5)
    const copy = post.copy()
    copy.meta.tags.push('b')
    await copy.save()
    expect([copy.id > post.id, copy.views, post.meta]).toEqual([true, 5, { tags: [] }])
  })

  test('a deleted entity, or one whose row is gone, refuses to be saved', async () => {
    const other = await t.Post.find(post.id)
    expect(await post.delete()).toBe(true)
    expect(await failure(() => post.save())).toMatchObject({ code: 'E_ENTITY_CLOSED' })
    other.views = 1
    expect(await failure(() => other.save())).toMatchObject({ code: 'E_ROW_NOT_FOUND' })
    expect(await failure(() => other.refresh())).toMatchObject({ code: 'E_ROW_NOT_FOUND' })
  })

  test("entities are instances of the user's class, and JSON leaves out what is hidden", async () => {
    const made = await t.Post.create({ headline: 'loud', author: ann })
    expect([made.title, (await t.Post.find(made.id)).url]).toEqual(['LOUD', `/posts/${made.id}`])
    ann.posts = [made]
    const json = JSON.parse(JSON.stringify(made))
    expect(json.author).toEqual({ id: ann.id, name: 'Ann', email: 'ann@example.com', pinnedId: null })
    expect((await failure(() => t.Post.create({ titel: 'x' }))).message).toContain('Did you mean "title"?')
  })

  test('an entity with some columns saves them, and no others', async () => {
    const part = await t.Post.query().select('title').first()
    expect(part).toEqual({ id: post.id, title: 'One' })
    await Object.assign(part, { title: 'Two' }).save()
    expect(await t.Post.find(post.id)).toMatchObject({ title: 'Two', authorId: ann.id })
    expect((await failure(() => part.load('author'))).message).toContain('not selected')
  })

  test('every entity of a bulk insert has its own key, and one bad row stops all', async () => {
    const rows = Array.from({ length: 1200 }, (_, n) => ({ slug: `s${n}` }))
    const tags = await t.Tag.createMany(rows)
    expect(tags).toEqual(await t.Tag.query().orderBy('id').all())
    await t.Tag.truncate()
    expect((await t.Tag.create({ slug: 's1199' })).id).toBe(1)
    expect(await failure(() => t.Tag.createMany(rows))).toBeInstanceOf(UniqueViolationError)
    expect(await t.Tag.query().count()).toBe(1)
  })

  test('changing every row must be asked for by name', async () => {
    const attempts = [
      () => t.Post.deleteAll({}),
      () => t.Post.updateAll({}, { views: 1 }),
      () =>
        t.Post.query()
          .where(() => {})
          .delete(),
    ]
    for (const attempt of attempts) expect(await failure(attempt)).toMatchObject({ code: 'E_EVERY_ROW' })
    expect(await t.Post.query().everyRow().update({ views: 1 })).toBe(1)
    await Promise.all(
      Array.from({ length: 10 }, () => t.Post.query().where('author.name', 'Ann').increment('views', 2)),
    )
    await post.copy().save()
    expect(await t.Post.query().everyRow().orderBy('id', 'desc').limit(1).delete()).toBe(1)
    expect(await t.Post.query().pluck('views')).toEqual([21])
    expect([await t.Post.deleteAll({ views: 0 }), await t.Post.deleteAll({ views: 21 })]).toEqual([0, 1])
  })

  test.each([false, true])('upsert updates only what it is given (with a hook: %s)', async (isHooked) => {
    if (isHooked) listen('Tag.beforeSave', () => {})
    await t.Tag.createMany([
      { slug: 'a', name: 'A' },
      { slug: 'b', name: 'B' },
    ])
    await t.Tag.upsert([{ slug: 'a', name: 'x' }, { slug: 'a', name: 'A2' }, { slug: 'b' }, { slug: 'c', name: 'C' }], {
      by: ['slug'],
    })
    await t.Tag.upsert([{ slug: 'c', name: 'no' }], { by: ['slug'], update: [] })
    expect(await t.Tag.query().orderBy('slug').pluck('name')).toEqual(['A2', 'B', 'C'])
    expect(await failure(() => t.Tag.upsert([{ id: 99999, slug: 'a', name: 'thief' }]))).toBeInstanceOf(
      UniqueViolationError,
    )
  })

  test("an upsert leaves a row's key alone, and needs only what changes", async () => {
    await t.User.upsert([{ id: 90_000, email: 'ann@example.com', name: 'Anne' }], { by: ['email'] })
    await t.Post.upsert([{ id: post.id, views: 5 }])
    expect([(await ann.refresh()).name, (await post.refresh()).views]).toEqual(['Anne', 5])
  })

  test('a key of 0 is a key', async () => {
    await t.Tag.create({ id: 0, slug: 'zero' })
    expect(await t.Tag.query().pluck('id')).toEqual([0])
  })

  test('what a column would alter is refused', async () => {
    for (const values of [{ title: '😀'.slice(0, 1) }, { meta: { a: new Set([1]) } }, { meta: [Number.NaN] }]) {
      expect(Object.keys(t.Post.build({ title: 'a', authorId: ann.id, ...values }).validate())).toEqual(
        Object.keys(values),
      )
    }
  })

  test('an upsert goes only by what is unique', async () => {
    const error = await failure(() => t.Tag.upsert([{ slug: 'a', name: 'A' }], { by: ['name'] }))
    expect([error.message, await t.Tag.query().count()]).toEqual([
      expect.stringContaining('"name", which is not unique'),
      0,
    ])
  })

  test('broken rules are reported by field, before any query', async () => {
    let error
    const queries = await t.queries(async () => {
      error = await failure(() => t.Post.create({ title: 'x'.repeat(21), views: -1 }))
    })
    expect([queries, error]).toEqual([[], expect.any(InvalidEntityError)])
    expect(error.fields).toEqual({
      title: 'Title must have at most 20 characters.',
      authorId: 'Author id is required.',
      views: 'Views must be at least 0.',
    })
    expect(error.entity.validate()).toEqual(error.fields)
    expect(await failure(() => t.Post.updateAll({ id: post.id }, { views: -1 }))).toBeInstanceOf(InvalidEntityError)
  })

  test('a unique violation is one error, and any other failure names the entity', async () => {
    const bob = await t.User.create({ name: 'Bob' })
    const error = await failure(() => Object.assign(bob, { email: ann.email }).save())
    expect(error).toBeInstanceOf(UniqueViolationError)
    expect([error.properties, error.entity, error.message]).toEqual([
      ['email'],
      bob,
      `Cannot write User ${bob.id}: another row has the same email.`,
    ])
    expect((await failure(() => t.User.create({ id: ann.id, name: 'x' }))).properties).toEqual(['id'])
    expect(await failure(() => ann.delete())).toMatchObject({
      code: 'E_WRITE_FAILED',
      message: expect.stringContaining(`User ${ann.id}`),
    })
  })

  test('events run in order, and can change or cancel', async () => {
    const seen = []
    for (const step of ['Save', 'Insert', 'Update', 'Delete']) {
      for (const name of [`before${step}`, `after${step}`])
        listen(`Tag.${name}`, (tag, changes) => seen.push(changes ? [name, changes] : name) && tag.name !== name)
    }
    listen('Tag.beforeSave', (tag) => void Object.assign(tag, { slug: tag.slug.toLowerCase() }))
    const tag = await t.Tag.create({ slug: 'A' })
    await t.Tag.updateAll({ slug: 'a' }, { slug: 'B' })
    await t.Tag.deleteAll({ slug: 'b' })
    const changes = { slug: { from: 'a', to: 'b' } }
    expect(seen).toEqual([
      ...['beforeSave', 'beforeInsert', 'afterInsert', 'afterSave'],
      ...[
        'beforeSave',
        ['beforeUpdate', changes],
        ['afterUpdate', changes],
        'afterSave',
        'beforeDelete',
        'afterDelete',
      ],
    ])
    expect(await failure(() => t.Tag.create({ slug: 'c', name: 'beforeInsert' }))).toMatchObject({
      code: 'E_CANCELLED',
    })
    const kept = await t.Tag.create({ slug: tag.slug, name: 'beforeDelete' })
    expect([await kept.delete(), await Object.assign(kept, { name: 'beforeUpdate' }).save()]).toEqual([false, false])
    expect(await t.Tag.query().pluck('name')).toEqual(['beforeDelete'])
  })

  test('a listener that throws afterwards undoes the write, and what the listeners did to the entity', async () => {
    listen('Tag.beforeSave', (tag) => void Object.assign(tag, { name: `hash(${tag.name})` }))
    listen('Tag.afterInsert', (tag) => tag.slug === 'bad' && Promise.reject(new Error('no')))
    const tag = t.Tag.build({ slug: 'bad', name: 'x' })
    await expect(tag.save()).rejects.toThrow('no')
    await Object.assign(tag, { slug: 'good' }).save()
    expect(await t.Tag.findAll()).toEqual([{ id: tag.id, slug: 'good', name: 'hash(x)' }])
  })

  test('select events narrow, change and cancel every way of reading', async () => {
    const shown = await t.Post.create({ title: 'Shown', authorId: ann.id, draft: false })
    listen('Post.beforeSelect', (query) => query.where({ draft: false }))
    listen('Post.afterSelect', (posts) => void posts.forEach((one) => void Object.assign(one, { seen: true })))
    listen('Tag.beforeSelect', () => false)
    const either = t.Post.query().where({ title: 'One' }).orWhere({ title: 'Shown' })
    expect([await either.all(), await either.count(), await t.Post.find(post.id)]).toMatchObject([
      [{ seen: true }],
      1,
      null,
    ])
    expect((await ann.load('posts')).posts).toMatchObject([{ id: shown.id, seen: true }])
    expect(
      await t.queries(async () => expect(await t.Tag.query().paginate()).toMatchObject({ items: [], total: 0 })),
    ).toEqual([])
  })
})
