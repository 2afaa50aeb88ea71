import type { StandardSchemaV1 } from '@standard-schema/spec'
import { column, type EntityOf, type Geometry, type Models } from 'varve'
import { expectTypeOf } from 'vitest'
import type { BlogPostModel } from './models.ts'

declare const { Admin, Node, Post, Tag, User }: Models
declare const post: EntityOf<Models['Post']>

expectTypeOf(post.id).toEqualTypeOf<number>()
expectTypeOf(post.hits).toEqualTypeOf<bigint>()
expectTypeOf(post.price).toEqualTypeOf<string>()
expectTypeOf(post.meta).toEqualTypeOf<{ words: number } | null>()
expectTypeOf(post.publishedAt).toEqualTypeOf<Date | null>()
expectTypeOf(post.open).toEqualTypeOf<boolean | null>()
expectTypeOf(post.byline).toEqualTypeOf<string>()
expectTypeOf(post.author?.role).toEqualTypeOf<'admin' | 'guest' | undefined>()
expectTypeOf(post.changes().title?.to).toEqualTypeOf<string | undefined>()
expectTypeOf((await post.load('owner')).owner?.level).toEqualTypeOf<number | undefined>()
expectTypeOf(Tag.build().changes).toEqualTypeOf<number>()

expectTypeOf((await Post.find(1))?.slug).toEqualTypeOf<string | undefined>()
expectTypeOf(await Post.slugOf(1)).toEqualTypeOf<string | undefined>()
expectTypeOf((await Post.latest()).map(({ author }) => author.greet())).toEqualTypeOf<string[]>()
expectTypeOf((await User.authors()).flatMap(({ posts }) => posts.map(({ slug }) => slug))).toEqualTypeOf<string[]>()
expectTypeOf((await Admin.create({ name: 'Ann', level: 1 })).greet()).toEqualTypeOf<string>()

const loaded = await User.query()
  .with('posts.author')
  .with('pinned', (pinned) => pinned.where({ slug: 'a' }))
  .all()
expectTypeOf(loaded.flatMap(({ posts }) => posts.map(({ author }) => author.name))).toEqualTypeOf<string[]>()
const totals = await Post.query()
  .select('authorId', { total: { sum: 'price' }, n: { count: '*' } })
  .groupBy('authorId')
  .having('n', '>', 1)
  .orderBy('total')
  .all()
expectTypeOf(totals.map(({ authorId, total, n }) => ({ authorId, total, n }))).toEqualTypeOf<
  { authorId: number; total: string | null; n: number }[]
>()
expectTypeOf(await Post.query().pluck('hits')).toEqualTypeOf<bigint[]>()
const rules = Post.rules('title', 'slug')
expectTypeOf<StandardSchemaV1.InferOutput<typeof rules>>().toEqualTypeOf<{ title: string; slug: string }>()

await Post.create({ title: 'a', slug: 'a', author: { name: 'Ann' }, tags: [Tag.build()] })
await post.attach('tags', [1, Tag.build()])
Post.query()
  .where({ id: [1, 2], editorId: null })
  .where('hits', '>', 5)
  .orWhere('author.name', 'contains', 'A')
Post.query()
  .where('authorId', 'in', User.query())
  .whereHas('author', (author) => author.where({ role: 'admin' }))
Post.query().where('author.pinned.hits', '>', 5).whereNot('owner.name', ['Ann'])
expectTypeOf(await Post.query().sum('price')).toEqualTypeOf<string>()
expectTypeOf(post.place.coordinates).toEqualTypeOf<number[]>()
expectTypeOf(post.area).toEqualTypeOf<Geometry | null>()
post.author = await Admin.create({})
expectTypeOf(Node.build().children?.[0]?.depth).toEqualTypeOf<number | undefined>()
let query = Post.query()
query = query.with('author').where({ id: 1 })
post satisfies EntityOf<BlogPostModel>

// @ts-expect-error no such property
post.titel
// @ts-expect-error the wrong type
post.title = 5
// @ts-expect-error not nullable
post.title = null
// @ts-expect-error not a User
post.author = Tag.build()
// @ts-expect-error no such column
Post.create({ titel: 'a' })
// @ts-expect-error not in the enum
User.create({ role: 'root' })
// @ts-expect-error the wrong type
Post.findOne({ publishedAt: true })
// @ts-expect-error no such column
Post.query().where('titel', 'a')
// @ts-expect-error no such column of the relation
Post.query().where('author.nmae', 'a')
// @ts-expect-error no such relation on the way
Post.query().where('author.psots.title', 'a')
// @ts-expect-error not in the relation's enum
Post.query().where('author.role', 'root')
// @ts-expect-error text has no sum
Post.query().sum('title')
// @ts-expect-error text has no average
Post.query().select({ mean: { avg: 'title' } })
// @ts-expect-error nothing can be added to a time
Post.query().increment('publishedAt')
// @ts-expect-error another shape
post.place = { type: 'LineString', coordinates: [[0, 0]] }
// @ts-expect-error no such operator
Post.query().where('id', '=>', 1)
// @ts-expect-error no such direction
Post.query().orderBy('id', 'up')
// @ts-expect-error no such relation
Post.query().with('author.psots')
// @ts-expect-error not a manyToMany
post.attach('author', [1])
// @ts-expect-error it was not loaded
post.author.pinned.title
// @ts-expect-error it may be null
;(await post.load('checker')).checker.name
// @ts-expect-error it was not selected
;(await Post.query().select('title').first())?.price
// @ts-expect-error plain rows have no methods
;(await Post.query().plain().first())?.save()
// @ts-expect-error no such option
column.string({ maxLenght: 5 })
// @ts-expect-error the wrong type of default
column.int({ default: 'a' })
