import { expect, test } from 'vitest'
import { schemaOf } from '../../src/models/table/schema.ts'
import { appWith } from './support.js'

const BLOG = {
  User: `TableModel({ columns: { id: column.id(), email: column.string({ unique: 'one_email' }) },
    relations: { friends: manyToMany('User'), posts: hasMany('Post') } })`,
  Admin: "TableModel({ parent: 'User', columns: { level: column.smallint({ default: 1, unsigned: true }) } })",
  Tag: 'TableModel({ columns: { id: column.bigint({ primary: true, generated: true }) } })',
  Post: `TableModel({
    history: true,
    columns: { id: column.id(), authorId: column.int({ index: true }), words: column.native('tsvector', { formerName: 'w' }) },
    relations: { author: belongsTo('User', { onDelete: 'cascade' }), tags: manyToMany('Tag') },
    indexes: [{ columns: ['authorId', 'id'], unique: true, name: 'by_author' }],
  })`,
  'seo/Post': `override((Base) => class extends Base.with({
    columns: { editorId: column.int({ nullable: true }) },
    relations: { editor: belongsTo('User', { constraint: false }) },
  }) {})`,
}

test('a schema names everything as the database does, and says which bundle declared it', async () => {
  const app = await appWith(BLOG, { main: { url: 'sqlite::memory:', prefix: 'x_' } })
  const { Post, User, Admin } = app.registry.models
  expect(schemaOf(Post)).toMatchObject({
    name: 'x_posts',
    bundle: 'app',
    key: ['id'],
    columns: [
      { name: 'id', type: 'int', generated: true, nullable: false, bundle: 'app' },
      { name: 'author_id', property: 'authorId' },
      { name: 'words', type: 'native', sqlType: 'tsvector', formerName: 'w' },
      { name: 'editor_id', nullable: true, bundle: 'seo' },
    ],
    indexes: [
      { columns: ['author_id'], unique: false },
      { columns: ['author_id', 'id'], unique: true, name: 'by_author' },
    ],
    foreignKeys: [{ columns: ['author_id'], table: 'x_users', references: ['id'], onDelete: 'cascade' }],
    junctions: [
      {
        name: 'x_post_tag',
        key: ['post_id', 'tag_id'],
        columns: [{ type: 'int' }, { type: 'bigint' }],
        foreignKeys: [{ table: 'x_posts', onDelete: 'cascade' }, { table: 'x_tags' }],
      },
    ],
    history: { name: 'x_posts_history', key: ['history_id'], indexes: [{ columns: ['id', 'valid_to'] }] },
  })
  expect(schemaOf(Post).history.columns.map(({ name, bundle }) => `${name} ${bundle}`)).toEqual([
    'id app',
    'author_id app',
    'words app',
    'editor_id seo',
    'history_id app',
    'valid_from app',
    'valid_to app',
  ])
  expect(schemaOf(User).junctions).toMatchObject([{ name: 'x_user_friend', key: ['user_id', 'friend_id'] }])
  expect(schemaOf(Admin)).toMatchObject({
    parent: 'x_users',
    columns: [
      { name: 'id', generated: false, primary: true },
      { name: 'level', default: 1, unsigned: true },
    ],
    indexes: [],
    junctions: [],
    foreignKeys: [{ columns: ['id'], table: 'x_users', onDelete: 'cascade' }],
  })
})

test.each([
  [undefined, 'invoice_lines', 'unit_price'],
  ['PascalCase', 'InvoiceLines', 'UnitPrice'],
  ['camelCase', 'invoiceLines', 'unitPrice'],
  [{ table: (model) => `tbl${model}` }, 'tblInvoiceLine', 'unit_price'],
])('the naming scheme %j', async (naming, table, name) => {
  const InvoiceLine =
    "TableModel({ columns: { unitPrice: column.decimal(), other: column.int({ name: 'As Given' }) } })"
  const app = await appWith({ InvoiceLine }, { main: { url: 'sqlite::memory:', naming } })
  const expected = { name: table, key: [], columns: [{ name }, { name: 'As Given' }] }
  expect(schemaOf(app.registry.models.InvoiceLine)).toMatchObject(expected)
})

test.each([
  ['columns: { a: column.int({ hiden: true }) }', 'Did you mean "hidden"?'],
  ['columns: { a: column.int }', 'is no column'],
  ["columns: { a: column.int(), b: column.int({ name: 'a' }) }", 'already taken'],
  ['columns: { a: column.int() }, hooks: { beforSave() {} }', 'Did you mean "beforeSave"?'],
  ['columns: { a: column.int() }, history: true', 'has no key'],
  ["columns: { id: column.id() }, relations: { a: belongsTo('Psot') }", 'Did you mean "Post"?'],
  ["columns: { id: column.id() }, relations: { author: belongsTo('Post') }", 'no column "authorId"'],
  ["parent: 'Post', columns: {}", 'its own parent'],
])('a mistake names its file and its cure: %s', async (definition, text) => {
  const app = await appWith({ Post: `TableModel({ ${definition} })` })
  const describe = () => schemaOf(app.registry.models.Post)
  expect(describe).toThrow(text)
  expect(describe).toThrow(/PostModel\.js \(bundle "app"\)/)
})
