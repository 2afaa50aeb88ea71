import { randomBytes } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import knex from 'knex'
import { tempFolder } from './files.js'
import { shared, suite } from './suite.js'

const SERVERS = {
  postgres: { variable: 'TEST_POSTGRES_URL', client: 'pg', drop: 'drop database if exists ?? with (force)' },
  mysql: { variable: 'TEST_MYSQL_URL', client: 'mysql2', drop: 'drop database if exists ??' },
}

/** One suite per database: SQLite always, PostgreSQL and MariaDB where their URLs are set. `body` gets the dialect. */
export function eachDatabase(title, body, needs = {}) {
  suite(`${title} on sqlite`, needs, () => body('sqlite'))
  for (const [dialect, { variable }] of Object.entries(SERVERS)) {
    suite(`${title} on ${dialect}`, { ...needs, [variable]: process.env[variable] }, () => body(dialect))
  }
}

async function onServer(dialect, url, sql, bindings) {
  const connection = dialect === 'mysql' ? { uri: url, multipleStatements: true } : url
  const db = knex({ client: SERVERS[dialect].client, connection })
  try {
    const link = await db.client.acquireConnection()
    const text = bindings ? db.raw(sql, bindings).toString() : sql
    await (dialect === 'mysql' ? link.promise() : link).query(text).finally(() => db.client.releaseConnection(link))
  } finally {
    await db.destroy()
  }
}

/** A new, empty database. `script(sql)` runs many statements in it, and `drop()` removes it. */
export async function createDatabase(dialect) {
  if (dialect === 'sqlite') {
    const file = join(tempFolder(), 'test.sqlite')
    const { default: Sqlite } = await import('better-sqlite3')
    return { url: `sqlite:${file}`, script: async (sql) => void new Sqlite(file).exec(sql).close(), drop() {} }
  }
  const server = process.env[SERVERS[dialect].variable]
  const name = `varve_test_${randomBytes(6).toString('hex')}`
  const url = Object.assign(new URL(server), { pathname: `/${name}` }).href
  await onServer(dialect, server, `create database ??${dialect === 'mysql' ? ' character set utf8mb4' : ''}`, [name])
  return {
    url,
    script: (sql) => onServer(dialect, url, sql),
    drop: () => onServer(dialect, server, SERVERS[dialect].drop, [name]),
  }
}

/** What a suite that calls `createChinook` needs. */
export const chinook = { '../shared/chinook': shared('chinook') }

/** A new database that holds Chinook. The scripts open by making a database of their own, which is left out. */
export async function createChinook(dialect) {
  const database = await createDatabase(dialect)
  const sql = readFileSync(shared(`chinook/${dialect}.sql`), 'utf8')
  await database.script(sql.slice(sql.indexOf('CREATE TABLE')))
  return database
}
