import { belongsTo, column, hasMany, TableModel } from 'varve'
import { expectTypeOf } from 'vitest'

// Before any types have been generated, a model knows its own columns and takes other models on trust.
export class PostModel extends TableModel({
  columns: { id: column.id(), title: column.string(), authorId: column.int() },
  relations: { author: belongsTo('User'), comments: hasMany('Comment') },
}) {
  async latest() {
    const posts = await this.query()
      .with('author', 'comments.author')
      .with('comments', (comments) => comments.where({ approved: true }).orderBy('id'))
      .with('author', (author) => author.select({ total: { sum: 'karma' } }))
      .where('comments.author.name', 'Ann')
      .all()
    for (const post of posts) {
      expectTypeOf(post.title).toEqualTypeOf<string>()
      expectTypeOf(post.author.name).toBeUnknown()
      expectTypeOf(post.comments.length).toBeNumber()
      await post.author.save()
      // @ts-expect-error no such property
      post.titel
    }
  }
}

export class ReviewModel extends TableModel({ parent: 'Post', columns: { stars: column.int() } }) {
  async make() {
    expectTypeOf((await this.create({ title: 'a', stars: 5 })).stars).toEqualTypeOf<number>()
  }
}
