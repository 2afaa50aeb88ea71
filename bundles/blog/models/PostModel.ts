import {
  belongsTo,
  column,
  type EntityOf,
  hasMany,
  type Models,
  manyToMany,
  TableModel,
  UniqueViolationError,
} from 'varve'

export type Post = EntityOf<Models['Post']>

export default class PostModel extends TableModel({
  table: 'posts',
  columns: {
    id: column.id(),
    slug: column.string({ maxLength: 100, unique: true, fillable: false }),
    title: column.string({ maxLength: 200, required: true }),
    /** Markdown. */
    body: column.text({ maxLength: 100_000, required: true }),
    status: column.enum(['draft', 'scheduled', 'published'], { default: 'draft' }),
    /** When it was published or, for a scheduled post, will be. */
    publishedAt: column.datetime({ nullable: true }),
    authorId: column.int({ index: true, fillable: false }),
    createdAt: column.createdAt(),
    updatedAt: column.updatedAt(),
  },
  indexes: [{ columns: ['status', 'publishedAt'] }],
  relations: {
    author: belongsTo('User', { onDelete: 'cascade' }),
    comments: hasMany('Comment'),
    tags: manyToMany('Tag'),
  },
}) {
  /** What everyone may read, newest first. */
  published() {
    return this.query().where({ status: 'published' }).orderBy('publishedAt', 'desc').orderBy('id', 'desc')
  }

  /** A post that is published, or is the reader's own. */
  async readable(slug: string, readerId?: number): Promise<Post | null> {
    const post = await this.Post.findOne({ slug: slug.normalize() })
    return post?.status === 'published' || post?.authorId === readerId ? post : null
  }

  /** Saves a post with its tags. A new one gets a slug, which it keeps so that links to it hold. */
  async store(post: Post, tagNames: readonly string[]): Promise<void> {
    const now = new Date()
    if (post.status === 'published' && !(post.publishedAt && post.publishedAt <= now)) post.publishedAt = now
    const tags = await this.Tag.named(tagNames)
    if (post.id) await this.app.database.transaction(() => post.save().then(() => post.sync('tags', tags)))
    else await this.#insertWithSlug(Object.assign(post, { tags }))
  }

  /** Publishes the scheduled posts whose time has come, and gives their number. */
  publishDue(): Promise<number> {
    return this.query()
      .where({ status: 'scheduled' })
      .where('publishedAt', '<=', new Date())
      .update({ status: 'published' })
  }

  /** Only the database knows which slugs it takes for equal, and who is inserting one this very moment. */
  async #insertWithSlug(post: Post): Promise<void> {
    const words = post.title
      .normalize()
      .toLowerCase()
      .replace(/['’]/g, '')
      .match(/[\p{L}\p{N}][\p{L}\p{M}\p{N}]*/gu)
    const stem = [...(words?.join('-') ?? 'post')].slice(0, 80).join('').replace(/-$/, '')
    for (let number = 1; ; number++) {
      post.slug = number === 1 ? stem : `${stem}-${number}`
      if (await this.query().where({ slug: post.slug }).exists()) continue
      try {
        return void (await post.save())
      } catch (error) {
        if (!(error instanceof UniqueViolationError && error.properties.includes('slug'))) throw error
      }
    }
  }
}
