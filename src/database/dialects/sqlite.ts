import { resolve } from 'node:path'
import { isPlainObject } from '../../support/objects.ts'
import type { Dialect, Result } from './dialect.ts'
import { INTEGER_BITS, jsonList, standard, type Typed } from './grammar.ts'
import { adaptSqlite } from './sqlite-client.ts'

// SQLite has no decimals. Up to 15 digits a double holds them; wider ones are text, and our own functions read them.
const isWide = ({ type, precision = 0 }: Typed) => type === 'decimal' && precision > 15

export const sqlite: Dialect = {
  name: 'sqlite',
  aliases: ['sqlite', 'sqlite3', 'better-sqlite3'],
  client: 'better-sqlite3',
  driver: 'better-sqlite3',

  parseUrl: (url) => ({ filename: url.replace(/^(better-)?sqlite3?:(\/\/)?/i, '') }),

  configure(config, pathBase) {
    const configured = { useNullAsDefault: true, ...config, pool: { ...config.pool, min: 1, max: 1 } }
    if (!isPlainObject(config.connection)) return configured
    const filename = String(config.connection.filename ?? ':memory:')
    const path = filename === ':memory:' ? filename : resolve(pathBase, filename)
    return { ...configured, connection: { ...config.connection, filename: path } }
  },

  adapt: adaptSqlite,

  readOptions: { arrays: true },

  result: (response) => response as Result,

  grammar: {
    ...standard,
    // A transaction holds the whole database.
    lock: {},
    read: (sql, { type }) => (type === 'bigint' ? `cast(${sql} as text)` : sql),
    compared: (column) => (column.type === 'decimal' && !isWide(column) ? 'cast(? as real)' : '?'),
    plus(sql, column) {
      const bits = !column.sqlType && INTEGER_BITS[column.type]
      return bits ? `integer_within(${standard.plus(sql, column)}, ${bits})` : standard.plus(sql, column)
    },
    sortable: (sql, column) => (isWide(column) ? `decimal_order(${sql})` : sql),
    inList: (sql, values) => [`${sql} in (select value from json_each(?))`, jsonList(values)],
    aggregate(name, sql, column) {
      const isExact = name === 'sum' ? column.type === 'decimal' : isWide(column) && (name === 'min' || name === 'max')
      return isExact ? `decimal_${name}(${sql}, ${Number(column.scale)})` : standard.aggregate(name, sql, column)
    },
    // SQLite prepares a statement anew whenever a bare placeholder in its LIMIT is bound.
    limit: (limit, offset) => [' limit ? + 0 offset ? + 0', limit ?? -1, offset],
    async restartCounter(ask, { tableName }) {
      const { rows } = await ask("select 1 from sqlite_master where name = 'sqlite_sequence'", [])
      if (rows.length > 0) await ask('delete from sqlite_sequence where name = ? collate nocase', [tableName])
    },
    async violatedColumns({ code, message }) {
      if (code !== 'SQLITE_CONSTRAINT_UNIQUE' && code !== 'SQLITE_CONSTRAINT_PRIMARYKEY') return undefined
      const names = message.slice(message.lastIndexOf('failed: ')).split(', ')
      return names.map((name) => name.slice(name.lastIndexOf('.') + 1))
    },
  },
}
