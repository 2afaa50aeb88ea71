import { existsSync } from 'node:fs'
import { join } from 'node:path'
import knex from 'knex'
import { expect, onTestFinished, test } from 'vitest'
import { writtenTables } from '../../src/database/written-tables.ts'
import { gate, openDatabase } from './support.js'

function open(connections, pathBase) {
  const opened = openDatabase(connections, pathBase)
  onTestFinished(() => opened.database.close())
  return opened
}

test('a SQLite file is made beneath pathBase, with WAL, a busy timeout and foreign keys', async () => {
  const { database, pathBase } = open({ main: 'sqlite:deep/er/app.sqlite' })
  const pragma = async (name) => Object.values((await database.connection().raw(`pragma ${name}`))[0])[0]
  expect(await Promise.all(['journal_mode', 'busy_timeout', 'foreign_keys'].map(pragma))).toEqual(['wal', 5000, 1])
  expect(existsSync(join(pathBase, 'deep/er/app.sqlite'))).toBe(true)
})

test('a connection is a URL, a knex config or a function, and the default can change', async () => {
  const config = { client: 'better-sqlite3', connection: { filename: ':memory:' }, useNullAsDefault: true }
  const injected = knex(config)
  await injected.raw('select 1')
  const { database } = open({ main: 'sqlite::memory:', config: { ...config, prefix: 'x_' }, injected: () => injected })
  const heard = []
  database.onWrite(['notes'], (_, connection) => heard.push(connection))
  for (const name of database.names()) {
    database.default = name
    const table = `${database.prefix()}notes`
    await database.connection().schema.createTable(table, (columns) => columns.string('text'))
    await database.transaction(() => database.connection().table(table).insert({ text: name }))
    expect(await database.connection(name).table(table).pluck('text')).toEqual([name])
  }
  expect(database.connection()).toBe(injected)
  expect(heard).toEqual(['main', 'config', 'injected'])
})

test.each([
  ['mian', 'E_CONNECTION_NOT_FOUND', 'Did you mean "main"?'],
  ['unset', 'E_CONNECTION_NOT_FOUND', 'environment variable'],
  ['scheme', 'E_CONNECTION_INVALID', 'Did you mean "postgres"?'],
  ['bare', 'E_CONNECTION_INVALID', 'starts with sqlite:'],
  ['broken', 'E_CONNECTION_INVALID', 'Percent-encode'],
  ['nothing', 'E_CONNECTION_INVALID', 'did not return a knex instance'],
])('the connection "%s" is a clear error that shows no password', (name, code, text) => {
  const { database } = open({
    main: 'sqlite::memory:',
    unset: undefined,
    scheme: 'postgers://ann:secret@127.0.0.1/x',
    bare: 'app.sqlite',
    broken: 'mysql://ann:secret#1@127.0.0.1/x',
    nothing: () => {},
  })
  expect(() => database.connection(name)).toThrow(expect.objectContaining({ code }))
  expect(() => database.connection(name)).toThrow(text)
  expect(() => database.connection(name)).not.toThrow('secret')
})

test('two writers of one SQLite file read and then write without SQLITE_BUSY or a lost update', async () => {
  const first = open({ main: 'sqlite:app.sqlite' })
  const databases = [first.database, open({ main: 'sqlite:app.sqlite' }, first.pathBase).database]
  await first.database.connection().raw('create table counter as select 0 as n')
  const increment = (database) =>
    database.transaction(async (trx) => {
      const { n } = await trx('counter').first()
      await new Promise(setImmediate)
      await trx('counter').update({ n: n + 1 })
    })
  await Promise.all(Array.from({ length: 40 }, (_, n) => increment(databases[n % 2])))
  expect(await first.database.connection().table('counter')).toEqual([{ n: 40 }])
})

test('a SQLite commit that fails leaves no transaction open', async () => {
  const db = open({ main: 'sqlite::memory:' }).database.connection()
  await db.raw('create table a (id integer primary key, b references a deferrable initially deferred)')
  await expect(db.transaction(() => db('a').insert({ id: 1, b: 2 }))).rejects.toThrow('FOREIGN KEY')
  expect(await db.transaction(() => db('a'))).toEqual([])
})

test('in memory, other callers wait for a transaction and do not see into it', async () => {
  const { database } = open({ main: 'sqlite::memory:' })
  const db = database.connection()
  await db.raw('create table a (id)')
  const written = gate()
  const failed = database.transaction(async () => {
    await db('a').insert({ id: 1 })
    written.open()
    await new Promise(setImmediate)
    throw new Error('no')
  })
  const [, rows] = await Promise.all([failed.catch(() => {}), written.then(() => db('a'))])
  expect(rows).toEqual([])
})

test.each([
  ['select * from `update` for update', undefined],
  ["SELECT replace(a, 'delete from b', '') FROM c FOR UPDATE", undefined],
  ['with a as (select 1) select * from a', undefined],
  ['insert into "public"."Posts" ("a") values (?) on conflict ("a") do update set "a" = 1', ['posts']],
  ['insert or replace into [a b] values (1)', ['a b']],
  ['insert ignore into `a` values (1) on duplicate key update b = 1', ['a']],
  ['with gone as (delete from a returning *) insert into b select * from gone', ['a', 'b']],
  ['delete `p` from `posts` as `p` join b', ['posts']],
  ['select 1; truncate table a, b', ['a', 'b']],
  ['call tidy()', []],
])('the tables written by: %s', (sql, tables) => {
  expect(writtenTables(sql)).toEqual(tables)
})
