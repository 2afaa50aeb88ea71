import { inspect } from 'node:util'
import { beforeEach, expect, test } from 'vitest'
import { eachDatabase } from '../support/databases.js'
import { BLOG, emptyBlog } from './blog.js'
import { failure, withModels } from './support.js'

const SEATS = {
  Seat: `TableModel({ key: ['row', 'place'], columns: { row: column.string({ maxLength: 2 }), place: column.int() },
    relations: { bookings: hasMany('Booking') } })`,
  Booking: `TableModel({ columns: { id: column.id(), seatRow: column.string({ maxLength: 2 }), seatPlace: column.int() },
    relations: { seat: belongsTo('Seat'), wishes: manyToMany('Seat', { through: 'wishes', relatedKey: ['r', 'p'] }) } })`,
}

eachDatabase('relations', (dialect) => {
  const t = withModels(dialect, { ...BLOG, ...SEATS })
  const slugs = (post) => t.Tag.query().where('posts.id', post.id).orderBy('slug').pluck('slug')
  beforeEach(() => emptyBlog(t))

  test('setting a related entity keeps the foreign key in step, and the other way round', async () => {
    const [ann, bob] = await t.User.createMany([{ name: 'Ann' }, { name: 'Bob' }])
    const post = t.Post.build({ title: 'One', author: ann })
    expect(post.authorId).toBe(ann.id)
    post.authorId = bob.id
    expect(post.author).toBeUndefined()
    await post.save()
    expect((await post.load('author')).author).toEqual(bob)
    ann.posts = [post]
    expect(post.authorId).toBe(ann.id)
    await ann.save()
    expect(await t.Post.query().pluck('authorId')).toEqual([ann.id])
    expect(() => Object.assign(post, { author: post })).toThrow('must be a User entity or null')
  })

  test('saving saves new related entities in the right order, circles too', async () => {
    const post = t.Post.build({
      title: 'One',
      author: { name: 'Ann', profile: { bio: 'Hi' } },
      comments: [{ body: 'a' }, { body: 'b' }],
      tags: [{ slug: 'x' }],
    })
    post.author.pinned = post
    await post.save()
    expect(await t.Post.query().with('author.profile', 'comments', 'tags').first()).toMatchObject({
      author: { pinnedId: post.id, profile: { bio: 'Hi' } },
      comments: [{ body: 'a' }, { body: 'b' }],
      tags: [{ slug: 'x' }],
    })
    expect(await t.queries(() => post.save())).toEqual([])

    post.comments.push(t.Comment.build({ body: 'c' }))
    post.tags.push(t.Tag.build({ slug: 'y' }))
    post.author.name = 'Anna'
    await post.save()
    expect([await t.Comment.query().count(), await slugs(post), await t.User.query().pluck('name')]).toEqual([
      3,
      ['x', 'y'],
      ['Anna'],
    ])
  })

  test('a failed save writes nothing, and can be tried again', async () => {
    const post = t.Post.build({ title: 'One', author: { name: 'Ann' }, comments: [{}], tags: [{ slug: 'x' }] })
    expect((await failure(() => post.save())).message).toBe('Cannot write a new Comment. Body is required.')
    expect([await t.User.query().count(), post.id, post.author.id]).toEqual([0, undefined, undefined])
    post.comments[0].body = 'a'
    await post.save()
    expect([await t.Comment.query().where('post.author.name', 'Ann').count(), await slugs(post)]).toEqual([1, ['x']])
  })

  test('a loaded child that was moved stays moved', async () => {
    const [ann, bob] = await t.User.createMany([{ name: 'Ann', posts: [{ title: 'One' }] }, { name: 'Bob' }])
    ann.posts[0].authorId = bob.id
    await ann.save()
    expect(await t.Post.query().pluck('authorId')).toEqual([bob.id])
  })

  test('attach, detach and sync take entities and keys', async () => {
    const [a, b, c] = await t.Tag.createMany([...'abc'].map((slug) => ({ slug })))
    const [post, other] = await t.Post.createMany(
      [1, 2].map(() => ({ title: 'One', author: { name: 'Ann' }, tags: [a] })),
    )
    await Promise.all([post.attach('tags', [a, b.id]), post.attach('tags', [String(b.id), t.Tag.build({ slug: 'd' })])])
    expect(await slugs(post)).toEqual(['a', 'b', 'd'])
    await post.detach('tags', [a])
    await post.sync('tags', [b, c])
    expect(post.tags).toEqual([b, c])
    await failure(() => post.sync('tags', [a, 999_999]))
    expect(await failure(() => post.sync('tags', ['abc']))).toMatchObject({ code: 'E_DATA_INVALID' })
    expect([await slugs(post), await slugs(other)]).toEqual([['b', 'c'], ['a']])
  })

  test('many owners are linked at the same time without a deadlock', async () => {
    const [author, tag] = [await t.User.create({ name: 'Ann' }), await t.Tag.create({ slug: 'a' })]
    await Promise.all(Array.from({ length: 30 }, () => t.Post.create({ title: 'One', author, tags: [tag] })))
    expect((await tag.load('posts')).posts).toHaveLength(30)
    expect(inspect(tag)).toContain("title: 'One'")
  })

  test('a manyToMany can refer to its own model', async () => {
    const ann = await t.User.create({ name: 'Ann', friends: [{ name: 'Bob', friends: [{ name: 'Cy' }] }] })
    expect(await t.User.query().where('friends.friends.name', 'Cy').pluck('id')).toEqual([ann.id])
    const found = await t.User.query().where({ name: 'Ann' }).with('friends.friends', 'profile').first()
    expect(found).toMatchObject({ profile: null, friends: [{ name: 'Bob', friends: [{ name: 'Cy' }] }] })
  })

  test('composite keys match as a whole', async () => {
    const [a1, a2, b1, b2] = await t.Seat.createMany(
      ['a', 'b'].flatMap((row) => [1, 2].map((place) => ({ row, place }))),
    )
    const [booking] = await t.Booking.createMany([{ seat: a1, wishes: [a1, a2, b1, b2] }, { seat: b2 }])
    await booking.detach('wishes', [a1, ['b', 2]])
    expect(await t.Booking.query().with('seat', 'wishes').orderBy('id').all()).toMatchObject([
      { seat: a1, wishes: [a2, b1] },
      { seat: b2, wishes: [] },
    ])
    const seats = await t.Seat.query().with('bookings').orderBy('row').orderBy('place').all()
    expect(seats.map(({ bookings }) => bookings.length)).toEqual([1, 0, 0, 1])
  })
})
