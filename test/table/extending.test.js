import { expect, test } from 'vitest'
import { eachDatabase } from '../support/databases.js'
import { BLOG } from './blog.js'
import { withModels } from './support.js'

const SEO = `override((Base) => class extends Base.with({
  columns: { slug: column.string() },
  hooks: { beforeInsert(post) { post.slug = post.title.toLowerCase() } },
  entity: (Post) => class extends Post { get url() { return super.url + '-' + this.slug } },
}) {
  bySlug(slug) { return this.findOne({ slug }) }
})`
const REVIEW = `override((Base) => class extends Base.with({
  columns: { reviewerId: column.int({ nullable: true }) },
  relations: { reviewer: belongsTo('User') },
  hooks: { async beforeInsert(post) { post.reviewer = await this.User.findOne({ name: 'Bob' }) } },
}) {})`

eachDatabase('two bundles that extend one model', (dialect) => {
  const t = withModels(dialect, { ...BLOG, 'seo/Post': SEO, 'review/Post': REVIEW })

  test('both hold, and every related model sees them', async () => {
    await t.User.create({ name: 'Bob' })
    const ann = await t.User.create({ name: 'Ann', posts: [{ title: 'Hello', comments: [{ body: 'a' }] }] })
    const { post } = await t.Comment.query().where('post.slug', 'hello').with('post.reviewer').first()
    expect([post.url, post.reviewer.name]).toEqual([`/posts/${post.id}-hello`, 'Bob'])
    expect((await (await t.User.find(ann.id)).load('posts')).posts).toEqual([await t.Post.bySlug('hello')])
  })
})
