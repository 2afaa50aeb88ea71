import { createRequire } from 'node:module'
import type { QueryArrayResult } from 'pg'
import { VarveError } from '../../support/errors.ts'
import type { ClientClass, Statement } from '../knex-internals.ts'
import type { Dialect } from './dialect.ts'
import { withDefaults } from './server.ts'

const require = createRequire(import.meta.url)
const DATE = 1082
const asText = (text: string) => text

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
        const done = await super._query(handle, statement)
        if (statement.sql !== 'COMMIT;' || (done.response as QueryArrayResult).command !== 'ROLLBACK') return done
        throw new VarveError('E_TRANSACTION_ABORTED', 'PostgreSQL rolled back, because a statement had failed.', {
          hint: 'To carry on after a failed statement, run it in a nested transaction.',
        })
      }
    },
  }),

  readOptions: { rowMode: 'array', types: { getTypeParser: () => asText } },

  result(response) {
    const { fields, rows } = [response].flat().at(-1) as QueryArrayResult
    return { names: fields.map(({ name }) => name), rows }
  },
}
