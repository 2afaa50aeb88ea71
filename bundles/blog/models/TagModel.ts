import { column, manyToMany, TableModel } from 'varve'

export default class TagModel extends TableModel({
  table: 'tags',
  columns: { id: column.id(), name: column.string({ maxLength: 40, unique: true }) },
  relations: { posts: manyToMany('Post') },
}) {
  /** The tags with these names. Those that are new are made. */
  async named(names: readonly string[]) {
    if (names.length === 0) return []
    for (const name of names) await this.upsert([{ name }], { by: ['name'], update: [] })
    return this.findAll({ name: names })
  }
}
