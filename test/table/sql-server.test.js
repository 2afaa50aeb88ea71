import knex from 'knex'
import { beforeEach, expect, test } from 'vitest'
import { BLOG } from './blog.js'
import { appWith, failure } from './support.js'

// No SQL Server is at hand, so knex's mssql client compiles as it would and this stands in for the network.
const sent = []
const answers = []
const step = (done) => done()
class Recorder extends knex({ client: 'mssql' }).client.constructor {
  async acquireConnection() {
    return { beginTransaction: step, commitTransaction: step, rollbackTransaction: step, inTransaction: true }
  }
  async releaseConnection() {}
  async _query(_, statement) {
    sent.push([statement.sql, ...statement.bindings])
    const answer = answers.shift() ?? []
    if (answer instanceof Error) throw answer
    const response = answer.map((row) => row.map((value) => ({ value, metadata: { colName: '' } })))
    return Object.assign(statement, { response })
  }
}
const Price = 'TableModel({ columns: { id: column.id(), amount: column.decimal({ precision: 20 }) } })'
const app = await appWith(
  { ...BLOG, Price },
  { main: () => knex({ client: Recorder }), url: 'mssql://ann:p%40ss@127.0.0.1:1/shop?encrypt=true' },
)
const { Tag, Price: prices } = app.registry.models
const TAGS = 'select [tags].[id], [tags].[slug], [tags].[name] from [tags]'
beforeEach(() => void sent.splice(0))

test('a URL becomes the settings of the driver', () => {
  const { connectionSettings } = app.database.connection('url').client
  expect(connectionSettings).toMatchObject({
    server: '127.0.0.1',
    port: 1,
    user: 'ann',
    password: 'p@ss',
    database: 'shop',
    options: { encrypt: true },
  })
  expect(app.database.dialect('url')).toBe('mssql')
})

test('selects', async () => {
  const ids = Array.from({ length: 3000 }, (_, n) => n)
  answers.push([[1, 'a', 'A']], [[2, '1.5']])
  expect([await Tag.find(1), await prices.find(2)]).toEqual([
    { id: 1, slug: 'a', name: 'A' },
    { id: 2, amount: '1.50' },
  ])
  await Tag.query().where('slug', 'contains', '[').first()
  await Tag.query().where({ id: ids }).orderBy('slug', 'desc').offset(5).forUpdate().all()
  expect(sent).toEqual([
    [`${TAGS} where [tags].[id] = @p0`, 1],
    ['select [prices].[id], cast([prices].[amount] as varchar(50)) from [prices] where [prices].[id] = @p0', 2],
    [
      `${TAGS} where [tags].[slug] like @p0 escape @p1 order by 1 offset @p2 rows fetch next @p3 rows only`,
      '%\\[%',
      '\\',
      0,
      1,
    ],
    [
      `${TAGS} with (updlock) where [tags].[id] in (select value from openjson(@p0)) order by [tags].[slug] desc offset @p1 rows`,
      JSON.stringify(ids),
      5,
    ],
  ])
})

test('writes', async () => {
  answers.push([[8], [7]], [[1]], [[1]])
  const [first, second] = await Tag.createMany([{ slug: 'a' }, { slug: 'b' }])
  await Object.assign(first, { name: 'A' }).save()
  await second.delete()
  await Tag.upsert([{ id: 9, slug: 'c' }])
  expect(sent).toEqual([
    ['insert into [tags] ([slug], [name]) output inserted.[id] values (@p0, @p1), (@p2, @p3)', 'a', '', 'b', ''],
    ['update [tags] set [name] = @p0 where [tags].[id] = @p1; select @@rowcount', 'A', 7],
    ['delete from [tags] where [tags].[id] = @p0; select @@rowcount', 8],
    [`${TAGS} with (updlock) where [tags].[id] = @p0`, 9],
    [
      'set identity_insert [tags] on; insert into [tags] ([id], [slug], [name]) values (@p0, @p1, @p2); set identity_insert [tags] off',
      9,
      'c',
      '',
    ],
  ])
})

test('no statement has more parameters than the server takes, and a duplicate is a unique violation', async () => {
  await prices.createMany(Array.from({ length: 1500 }, (_, id) => ({ id, amount: '1' })))
  expect(Math.max(...sent.map(({ length }) => length))).toBeLessThan(2100)
  answers.push(Object.assign(new Error('Violation of UNIQUE KEY constraint'), { number: 2627 }))
  expect(await failure(() => Tag.create({ slug: 'a' }))).toMatchObject({ code: 'E_UNIQUE_VIOLATION' })
})
