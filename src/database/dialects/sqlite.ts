import { resolve } from 'node:path'
import { isPlainObject } from '../../support/objects.ts'
import type { Dialect, Result } from './dialect.ts'
import { adaptSqlite } from './sqlite-client.ts'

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
}
