import { createRequire } from 'node:module'
import type { QueryArrayResult } from 'pg'
import { VarveError } from '../../support/errors.ts'
import type { ClientClass, Statement } from '../knex-internals.ts'
import type { Dialect } from './dialect.ts'
import { type ColumnType, standard, type Typed } from './grammar.ts'
import { withDefaults } from './server.ts'

const require = createRequire(import.meta.url)
const DATE = 1082
const TYPES: Record<number, ColumnType> = {
  ...{ 16: 'boolean', 17: 'binary', 20: 'bigint', 21: 'smallint', 23: 'int', 114: 'json', 700: 'float' },
  ...{ 701: 'double', 1114: 'datetime', 1184: 'timestamp', 3802: 'json' },
}
const asText = (text: string) => text
const isSpatial = ({ type }: Typed) => type === 'geometry' || type === 'geography'
const isInteger = ({ type }: Typed) => type === 'smallint' || type === 'int'
const ignore = () => {}
const turns = new WeakMap<object, Promise<void>>()
const SEQUENCE = 'pg_get_serial_sequence(?, ?) as counter'

export const postgres: Dialect = {
  name: 'postgres',
  aliases: ['postgres', 'postgresql', 'pg'],
  client: 'pg',
  driver: 'pg',

  parseUrl: (url) => ({ connectionString: new URL(url).href }),

  configure(config) {
    const { types } = createRequire(require.resolve('knex'))('pg')
    // A DATE has no time zone. As a local Date it would be the day before, east of UTC.
    const getTypeParser = (type: number, format: string) => (type === DATE ? asText : types.getTypeParser(type, format))
    return withDefaults(config, { types: { getTypeParser } })
  },

  adapt: (client) => ({
    Client: class extends (client.constructor as ClientClass) {
      override async _query(handle: unknown, statement: Statement): Promise<Statement> {
        // Queries in a transaction share a handle, and the driver wants them one at a time.
        const run = () => super._query(handle, statement)
        const running = turns.get(handle as object)?.then(run) ?? run()
        turns.set(handle as object, running.then(ignore, ignore))
        const done = await running
        if (statement.sql !== 'COMMIT;' || (done.response as QueryArrayResult).command !== 'ROLLBACK') return done
        throw new VarveError('E_TRANSACTION_ABORTED', 'PostgreSQL rolled back, because a statement had failed.', {
          hint: 'To carry on after a failed statement, run it in a nested transaction.',
        })
      }
    },
  }),

  readOptions: { rowMode: 'array', types: { getTypeParser: () => asText } },

  result(response) {
    const { fields, rows, rowCount } = [response].flat().at(-1) as QueryArrayResult
    return {
      names: fields.map(({ name }) => name),
      types: fields.map(({ dataTypeID }) => TYPES[dataTypeID]),
      rows,
      count: rowCount ?? 0,
    }
  },

  grammar: {
    ...standard,
    // It has no min() or max() for these two, whose text sorts as they do.
    aggregate: (name, sql, column) =>
      ['uuid', 'boolean'].includes(column.type) && name !== 'count'
        ? `${name}(${sql}::text collate "C")::${column.type}`
        : standard.aggregate(name, sql, column),
    questionMark: '\\?',
    like: 'ilike',
    read: (sql, column) => (isSpatial(column) ? `ST_AsGeoJSON(${sql}, 30, 0)` : sql),
    written: (column) =>
      isSpatial(column) ? `ST_SetSRID(ST_GeomFromGeoJSON(?::text), ${Number(column.srid)})::${column.type}` : '?',
    // A number too large for the column then matches nothing, as it does elsewhere.
    compared: (column) => (isInteger(column) ? '?::bigint' : '?'),
    bind: (value, { type }) =>
      value !== null && (type === 'datetime' || type === 'timestamp') ? `${value}+00` : value,
    inList: (sql, values, column) => [`${sql} = any(?${isInteger(column) ? '::bigint[]' : ''})`, values],
    order: (sql, direction, { nullable }) =>
      `${sql} ${direction}${nullable ? ` nulls ${direction === 'asc' ? 'first' : 'last'}` : ''}`,
    advanceCounter: (ask, { table, columnName }, key) =>
      ask(
        `select setval(counter, ?) from ${SEQUENCE} where ? > coalesce(pg_sequence_last_value(counter::regclass), 0)`,
        [key, table, columnName, key],
      ),
    restartCounter: async (ask, { table, columnName }, inTransaction) =>
      // No rollback would undo it.
      inTransaction || ask(`select setval(counter, 1, false) from ${SEQUENCE}`, [table, columnName]),
    async violatedColumns({ code, detail = '' }) {
      if (code !== '23505') return undefined
      return /\((.*?)\)=\(/.exec(detail)?.[1]?.replaceAll('"', '').split(', ') ?? []
    },
  },
}
