import { expect, test } from 'vitest'
import { packEntity, tablesOf, unpackEntity } from '../../src/models/table/caching.ts'
import { eachDatabase } from '../support/databases.js'
import { BLOG } from './blog.js'
import { appWith, withModels } from './support.js'

eachDatabase('entities for a cache', (dialect) => {
  const t = withModels(dialect, { ...BLOG, Setting: 'TableModel({ columns: { id: column.id() } })' })
  const store = (entity) => JSON.stringify(packEntity(entity))
  const revive = (text) => unpackEntity(t.Setting, JSON.parse(text))

  test('a model depends on its own table and on all that its relations lead to', () => {
    expect(tablesOf(t.Setting)).toEqual(['settings'])
    expect(tablesOf(t.Comment).sort()).toEqual([
      'comments',
      'post_tag',
      'posts',
      'profiles',
      'tags',
      'user_friend',
      'users',
    ])
  })

  test('an entity comes back equal, with its relations and changes, and can be saved', async () => {
    const { id } = await t.Post.create({ title: 'One', author: { name: 'Ann' }, tags: [{ slug: 'a' }] })
    const post = await t.Post.query()
      .where({ id })
      .with('author')
      .with('tags', (tags) => tags.select('slug'))
      .first()
    Object.assign(post, { views: 3, rank: 1 }).author.posts = [post]
    const hit = revive(store(post))
    expect(hit).toEqual(post)
    expect([hit.url, hit.changes(), hit.author.posts[0] === hit]).toEqual([post.url, post.changes(), true])
    expect(await t.queries(() => hit.save())).toHaveLength(1)
    expect((await post.refresh()).views).toBe(3)
    expect(packEntity({ id })).toBeUndefined()
  })

  test('in a unit of work it is the one entity for its row', async () => {
    const text = store(await t.Tag.create({ slug: 'b' }))
    await t.database.unitOfWork(async () => expect(revive(text)).toBe(await t.Tag.findOne({ slug: 'b' })))
  })

  test('one that was stored for other columns is refused', async () => {
    const text = store(await t.Tag.create({ slug: 'c' }))
    expect(() => revive(text.replace('id,slug,name', 'id,slug'))).toThrow('other columns')
  })
})

test("a model's tables go by their names without the prefix, which another connection may not share", async () => {
  const app = await appWith(
    { Setting: 'TableModel({ columns: { id: column.id() } })' },
    { main: { url: 'sqlite::memory:', prefix: 'x_' } },
  )
  expect(tablesOf(app.registry.models.Setting)).toEqual(['settings'])
})
