import type { Knex } from 'knex'
import type { Dialect } from './dialect.ts'
import { parseServerUrl, withDefaults } from './server.ts'

type Done = (error: unknown, handle?: Handle) => void
interface Handle {
  query(sql: string, done: Done): void
}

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
    const afterCreate = (handle: Handle, done: Done) =>
      handle.query("set time_zone = '+00:00'", (error) =>
        error || !theirs ? done(error, handle) : theirs(handle, done),
      )
    return withDefaults(
      { ...config, pool: { ...config.pool, afterCreate } },
      { timezone: 'Z', dateStrings: ['DATE'], supportBigNumbers: true },
    )
  },

  readOptions: { rowsAsArray: true, dateStrings: true, supportBigNumbers: true, bigNumberStrings: true },

  result: (rows, fields) =>
    Array.isArray(rows) && Array.isArray(fields)
      ? { names: fields.map(({ name }) => name), rows }
      : { names: [], rows: [] },
}
