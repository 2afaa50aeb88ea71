export const BLOG = {
  User: `TableModel({
    columns: {
      id: column.id(),
      name: column.string({ required: true }),
      email: column.string({ email: true, unique: true, nullable: true }),
      secret: column.string({ hidden: true, default: 'hush' }),
      pinnedId: column.int({ nullable: true, fillable: false }),
    },
    relations: { posts: hasMany('Post'), profile: hasOne('Profile'), friends: manyToMany('User'), pinned: belongsTo('Post') },
  })`,
  Profile:
    "TableModel({ columns: { userId: column.int({ primary: true }), bio: column.text() }, relations: { user: belongsTo('User') } })",
  Post: `TableModel({
    columns: {
      id: column.id(),
      title: column.string({ maxLength: 20 }),
      authorId: column.int(),
      views: column.int({ default: 0, min: 0 }),
      draft: column.boolean({ default: true }),
      meta: column.json({ default: { tags: [] } }),
      publishedAt: column.datetime({ nullable: true }),
      createdAt: column.createdAt(),
      updatedAt: column.updatedAt(),
    },
    relations: { author: belongsTo('User'), comments: hasMany('Comment'), tags: manyToMany('Tag') },
    entity: (Base) => class extends Base {
      get url() { return '/posts/' + this.id }
      set headline(text) { this.title = text.toUpperCase() }
    },
  })`,
  Comment: `TableModel({
    columns: { id: column.id(), postId: column.int(), body: column.text() },
    relations: { post: belongsTo('Post') },
  })`,
  Tag: `TableModel({
    columns: { id: column.id(), slug: column.string({ unique: true }), name: column.string({ default: '' }) },
    relations: { posts: manyToMany('Post') },
  })`,
}

export async function emptyBlog(t) {
  await t.db.table('users').update({ pinned_id: null })
  for (const table of ['comments', 'posts', 'tags', 'profiles', 'users']) await t.db.table(table).del()
}
