import type { Knex } from 'knex'
import type { Dialect } from './dialect.ts'
import { type ColumnType, standard } from './grammar.ts'
import { parseServerUrl, withDefaults } from './server.ts'

type Done = (error: unknown, handle?: Handle) => void
interface Handle {
  promise(): { query(sql: string): Promise<unknown> }
}

const SESSION = [
  "set time_zone = '+00:00'",
  // Read committed is PostgreSQL's default. Under repeatable read, writes of unrelated rows deadlock on gap locks.
  'set session transaction isolation level read committed',
  // A key of 0 would be taken for no key.
  "set sql_mode = concat_ws(',', nullif(@@sql_mode, ''), 'NO_AUTO_VALUE_ON_ZERO')",
  // Text is sorted by its first 256 characters otherwise, and yet compared whole.
  'set max_sort_length = greatest(@@max_sort_length, 8192)',
]
const TYPES: Record<number, ColumnType> = { 7: 'timestamp', 8: 'bigint', 12: 'datetime' }

export const mysql: Dialect = {
  name: 'mysql',
  aliases: ['mysql', 'mysql2', 'mariadb'],
  client: 'mysql2',
  driver: 'mysql2',

  parseUrl(url) {
    const { address, options } = parseServerUrl(url)
    return { ...address, ...options } as Knex.MySql2ConnectionConfig
  },

  configure(config) {
    const theirs = config.pool?.afterCreate
    // knex promisifies this, and Node warns of such a function if it returns a promise.
    const afterCreate = (handle: Handle, done: Done): void => {
      Promise.all(SESSION.map((sql) => handle.promise().query(sql)))
        .then(() => (theirs ? theirs(handle, done) : done(null, handle)))
        .catch(done)
    }
    return withDefaults(
      { ...config, pool: { ...config.pool, afterCreate } },
      { timezone: 'Z', dateStrings: ['DATE'], supportBigNumbers: true },
    )
  },

  readOptions: {
    rowsAsArray: true,
    dateStrings: true,
    supportBigNumbers: true,
    bigNumberStrings: true,
    jsonStrings: true,
  },

  result(rows, fields) {
    if (Array.isArray(rows) && Array.isArray(fields)) {
      return { names: fields.map(({ name }) => name), types: fields.map(({ columnType }) => TYPES[columnType]), rows }
    }
    const { affectedRows, insertId } = rows as { affectedRows: number; insertId: unknown }
    return { names: [], rows: [], count: affectedRows, insertId }
  },

  grammar: {
    ...standard,
    backslashEscapes: true,
    // The driver would parse JSON on some servers and not on others.
    read: (sql, { type }) => (['json', 'geometry', 'geography'].includes(type) ? `cast(${sql} as char)` : sql),
    compared({ type, precision = 65, scale = 0 }) {
      if (type === 'decimal') return `cast(? as decimal(65, ${Math.min(30, 65 - precision + scale)}))`
      return type === 'float' ? 'cast(? as float)' : '?'
    },
    // An enum would sort by its place in the list, and yet compare as text.
    sortable: (sql, { type }) => (type === 'enum' ? `concat(${sql})` : sql),
    insert: ({ table, columns, rows }) => `insert into ${table} (${columns.join(', ')}) values ${rows.join(', ')}`,
    async insertedIds(ask, first, count) {
      const step = count > 1 ? (await ask('select @@auto_increment_increment', [])).rows[0]?.[0] : 1
      return Array.from({ length: count }, (_, index) => BigInt(String(first)) + BigInt(index * Number(step)))
    },
    upsertsOnAnyKey: true,
    upsert(conflict, update) {
      const changes = update.map((column) => `${column} = values(${column})`).join(', ')
      return ` on duplicate key update ${changes || `${conflict[0]} = ${conflict[0]}`}`
    },
    restartCounter: async (ask, { table }, inTransaction) =>
      // It would commit the transaction.
      inTransaction || ask(`alter table ${table} auto_increment = 1`, []),
    async violatedColumns({ code, message }, ask, tableName) {
      if (code !== 'ER_DUP_ENTRY') return undefined
      const { rows } = await ask(
        `select column_name from information_schema.statistics
         where table_schema = database() and table_name = ? and index_name = ? order by seq_in_index`,
        [tableName, /([^.']*)'$/.exec(message)?.[1] ?? ''],
      )
      return rows.map(String)
    },
  },
}
