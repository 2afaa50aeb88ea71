import { belongsTo, column, Entity, hasMany, hasOne, manyToMany, override, TableModel } from 'varve'

class Member extends Entity {
  declare name: string
  greet() {
    return `Hi, ${this.name}`
  }
}

export class UserModel extends TableModel({
  columns: { id: column.id(), name: column.string(), role: column.enum(['admin', 'guest'], { default: 'guest' }) },
  relations: { posts: hasMany('Post'), pinned: hasOne('Post') },
  entity: Member,
  hooks: { afterSave: (user): unknown => user.posts?.map((post) => post.title) },
}) {
  async authors() {
    return this.query().with('posts').all()
  }
}

export class AdminModel extends TableModel({
  parent: 'User',
  columns: { level: column.smallint() },
  hooks: { beforeSave: (admin) => admin.name.length > admin.level },
}) {}

export class TagModel extends TableModel({ columns: { id: column.id(), changes: column.int() } }) {}

export class BlogPostModel extends TableModel({
  table: 'posts',
  columns: {
    id: column.id(),
    title: column.string({ maxLength: 200 }),
    authorId: column.int(),
    editorId: column.int({ nullable: true }),
    hits: column.bigint({ default: 0n }),
    price: column.decimal(),
    meta: column.json<{ words: number }>({ nullable: true }),
    publishedAt: column.datetime({ nullable: true, default: 'now' }),
    place: column.geography({ shape: 'Point' }),
    area: column.geometry({ nullable: true }),
    open: column.custom(column.string({ nullable: true }), {
      toDatabase: (value: boolean) => (value ? 'Y' : 'N'),
      fromDatabase: (stored) => stored === 'Y',
    }),
  },
  relations: {
    author: belongsTo('User'),
    checker: belongsTo('User', { foreignKey: 'editorId' }),
    tags: manyToMany('Tag'),
  },
  indexes: [{ columns: ['authorId', 'title'] }],
  entity: (Base) =>
    class extends Base {
      get byline() {
        return `${this.title} by ${this.author?.name}`
      }
    },
  hooks: {
    async beforeSave(post) {
      post.author ??= await this.User.create({ name: post.title })
    },
  },
}) {
  async latest() {
    const posts = await this.query().with('author.posts').orderBy('id', 'desc').all()
    return posts.filter((post) => post.author.name !== post.title)
  }
}

const SeoPostModel = override(
  (Base: typeof BlogPostModel) =>
    class extends Base.with({
      columns: { slug: column.string() },
      hooks: { beforeSave: (post) => post.slug !== post.title },
    }) {
      override async latest() {
        return (await super.latest()).slice(1)
      }
      async slugOf(id: number) {
        return (await this.find(id))?.slug
      }
    },
)

export const PostModel = override(
  (Base: typeof SeoPostModel) => class extends Base.with({ relations: { owner: belongsTo('Admin') } }) {},
)

class TreeModel extends TableModel({ columns: { id: column.id() }, relations: { children: hasMany('Node') } }) {}

// A model that refers to itself is extended by a class statement, which the compiler checks later.
export const NodeModel = override((Base: typeof TreeModel) => {
  class Node extends Base.with({ columns: { depth: column.int() } }) {}
  return Node
})

declare module 'varve' {
  interface Models {
    Admin: InstanceType<typeof AdminModel>
    Node: InstanceType<typeof NodeModel>
    Post: InstanceType<typeof PostModel>
    Tag: InstanceType<typeof TagModel>
    User: InstanceType<typeof UserModel>
  }
}
