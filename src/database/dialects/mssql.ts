import type { Knex } from 'knex'
import type { Dialect } from './dialect.ts'
import { jsonList, standard } from './grammar.ts'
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

  adapt: () => ({ stream: false }),

  readOptions: {},

  result(response) {
    const rows = response as Cell[][]
    return {
      names: rows[0]?.map(({ metadata }) => metadata.colName) ?? [],
      rows: rows.map((row) => row.map(({ value }) => value)),
      count: Number(rows[0]?.[0]?.value),
    }
  },

  grammar: {
    ...standard,
    questionMark: '\\?',
    maxBindings: 2000,
    lock: { table: ' with (updlock)' },
    countRows: '; select @@rowcount',
    upsert: undefined,
    // The driver would round a decimal to a double.
    read: (sql, { type }) => (type === 'decimal' ? `cast(${sql} as varchar(50))` : sql),
    // The driver sends null as text, which does not convert to binary by itself.
    written: ({ type }) => (type === 'binary' ? 'cast(? as varbinary(max))' : '?'),
    bind: (value) => (typeof value === 'bigint' ? String(value) : value),
    inList: (sql, values) => [`${sql} in (select value from openjson(?))`, jsonList(values)],
    limit: (limit, offset, isOrdered) => {
      const skip = `${isOrdered ? '' : ' order by 1'} offset ? rows`
      return limit === undefined ? [skip, offset] : [`${skip} fetch next ? rows only`, offset, limit]
    },
    insert({ table, columns, rows, returning, keyed }) {
      const output = returning.length > 0 ? ` output ${returning.map((name) => `inserted.${name}`).join(', ')}` : ''
      if (columns.length === 0) return `insert into ${table}${output} default values`
      const sql = `insert into ${table} (${columns.join(', ')})${output} values ${rows.join(', ')}`
      return keyed ? `set identity_insert ${table} on; ${sql}; set identity_insert ${table} off` : sql
    },
    restartCounter: (ask, { tableName }) => ask('dbcc checkident (?, reseed, 0)', [tableName]),
    violatedColumns: async ({ number }) => (number === 2601 || number === 2627 ? [] : undefined),
  },
}
