import { setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { beforeEach, expect, onTestFinished, test, vi } from 'vitest'
import { eachDatabase } from '../support/databases.js'
import { BLOG, emptyBlog } from './blog.js'
import { failure, withModels } from './support.js'

eachDatabase('a unit of work', (dialect) => {
  const t = withModels(dialect, BLOG)
  const unit = (fn) => t.database.unitOfWork(fn)
  let id
  beforeEach(async () => {
    await emptyBlog(t)
    ;({ id } = await t.Post.create({ title: 'One', author: { name: 'Ann' }, comments: [{ body: 'a' }] }))
  })

  test('has one object for each row, and asks once for a key', async () => {
    await unit(async () => {
      const post = await t.Post.find(id)
      post.title = 'Two'
      expect(await t.queries(async () => expect(await t.Post.find(String(id))).toBe(post))).toEqual([])
      expect((await t.User.query().with('posts').first()).posts[0]).toBe(post)
      expect(await unit(() => t.Post.query().select('views').first())).toBe(post)
      const comment = await t.Comment.findOne({ postId: id })
      expect(await t.queries(async () => expect((await comment.load('post')).post).toBe(post))).toEqual([])
      const tag = await t.Tag.create({ slug: 'a' })
      expect(await t.Tag.findOne({ slug: 'a' })).toBe(tag)
    })
    expect(await t.Post.query().pluck('title')).toEqual(['Two'])
    expect(await t.Post.find(id)).not.toBe(await t.Post.find(id))
  })

  test('writes what is new, changed and deleted at its end, in dependency order', async () => {
    const value = await unit(async () => {
      const post = await t.Post.query().with('author', 'comments').first()
      const queries = await t.queries(async () => {
        for (const entity of [post.author, post, post.comments[0]]) await entity.delete()
        t.Comment.build({ body: 'b', postId: 500 })
        t.Post.build({ id: 500, title: 'New' }).author = t.User.build({ name: 'Bob' })
        await t.Tag.build({ slug: 'never' }).delete()
      })
      expect([queries, await t.Post.find(id), await t.Post.findAll()]).toEqual([[], null, []])
      return 'done'
    })
    expect([value, await t.Tag.findAll(), await t.User.query().count()]).toEqual(['done', [], 1])
    expect(await t.Comment.query().with('post.author').all()).toMatchObject([
      { body: 'b', post: { author: { name: 'Bob' } } },
    ])
  })

  test('writes nothing on failure, and names the entity', async () => {
    let culprit
    const error = await failure(() =>
      unit(async () => {
        await t.Tag.create({ slug: 'a' })
        Object.assign(await t.Post.find(id), { title: 'Two' })
        culprit = t.Comment.build({ id: 77, body: 'b', postId: 999_999 })
      }),
    )
    expect(error.message).toMatch(/^Cannot write the new Comment 77: /)
    expect(error.entity).toBe(culprit)
    expect([await t.Tag.findAll(), await t.Post.query().pluck('title')]).toEqual([[], ['One']])
  })

  test('forgets what a failed savepoint did', async () => {
    await unit(async () => {
      const comment = await t.Comment.findOne({ postId: id })
      const risky = async () => {
        t.Tag.build({ slug: 'built' })
        await comment.delete()
        await t.Tag.create({ slug: 'a' })
        await t.Tag.create({ slug: 'a' })
      }
      await failure(() => t.database.transaction(risky))
    })
    expect([await t.Tag.findAll(), await t.Comment.query().count()]).toEqual([[], 1])
  })

  test('does not find a row that it knows from a write, if a hook hides it', async () => {
    onTestFinished(t.app.events.listen('model.Post.beforeSelect', (query) => void query.where({ draft: true })))
    await unit(async () => {
      await t.Post.updateAll({ id }, { draft: false })
      expect(await t.Post.find(id)).toBeNull()
    })
  })

  test('shares nothing with a unit beside it, and keeps nothing afterwards', async () => {
    const references = await Promise.all([1, 2].map(() => unit(async () => new WeakRef(await t.Post.find(id)))))
    expect(references[0].deref() === references[1].deref() && references[0].deref() !== undefined).toBe(false)
    setFlagsFromString('--expose-gc')
    await vi.waitFor(() => {
      runInNewContext('gc')()
      expect(references.filter((reference) => reference.deref()).length).toBe(0)
    }, 20_000)
  })
})
