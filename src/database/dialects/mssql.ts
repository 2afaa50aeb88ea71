import type { Knex } from 'knex'
import type { Dialect } from './dialect.ts'
import { parseServerUrl, withDefaults } from './server.ts'

type Cell = { value: unknown; metadata: { colName: string } }

export const mssql: Dialect = {
  name: 'mssql',
  aliases: ['mssql', 'sqlserver'],
  client: 'mssql',
  driver: 'tedious',

  parseUrl(url) {
    const { address, options } = parseServerUrl(url)
    return { ...address, server: address.host, options } as Knex.MsSqlConnectionConfig
  },

  configure: (config) => withDefaults(config, {}),

  readOptions: {},

  result(response) {
    const rows = response as Cell[][]
    return {
      names: rows[0]?.map(({ metadata }) => metadata.colName) ?? [],
      rows: rows.map((row) => row.map(({ value }) => value)),
    }
  },
}
