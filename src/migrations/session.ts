import type { Knex } from 'knex'
import type { Connection } from '../database/connection.ts'
import type { Runner, Statement } from '../database/knex-internals.ts'
import { VarveError } from '../support/errors.ts'
import type { Ask, ColumnCompiler, MigrationDialect, SchemaClient, TableCompiler, Tools } from './dialects/dialect.ts'
import { mysql } from './dialects/mysql.ts'
import { postgres } from './dialects/postgres.ts'
import { sqlite } from './dialects/sqlite.ts'
import { applyPrefix } from './prefix.ts'

/** Sees each statement that changes something, and decides whether it runs. */
export type Interceptor = (statement: Statement, run: () => Promise<Statement>) => Promise<Statement>

const DIALECTS: Partial<Record<string, MigrationDialect>> = { sqlite, postgres, mysql }
const CHANGES_NOTHING = /^[\s(]*(select|show|explain|describe|begin|commit|rollback|savepoint|release|pragma [^=]*$)/i

export const isSchemaChange = ({ sql }: Pick<Statement, 'sql'>): boolean =>
  /^\s*(create|alter|drop|rename|truncate|grant|revoke)\b/i.test(sql)

const isRead = ({ sql }: Statement) =>
  /^\s*with\b/i.test(sql) ? !/\b(insert|update|delete)\b/i.test(sql) : CHANGES_NOTHING.test(sql)

export function dialectOf({ name, dialect }: Connection): MigrationDialect {
  const found = DIALECTS[dialect.name]
  if (found) return found
  throw new VarveError(
    'E_UNSUPPORTED_DATABASE',
    `The connection "${name}" is for ${dialect.name}, which has no migrations.`,
    {
      hint: 'Migrations run on SQLite, PostgreSQL, MySQL and MariaDB.',
    },
  )
}

/** Turns a transaction, or a copy of a knex instance, into the `db` of a migration. */
export function openSession(db: Knex, connection: Connection, intercept: Interceptor): Knex {
  const dialect = dialectOf(connection)
  const Base = db.client.constructor as new () => SchemaClient
  const askWith =
    (runner: Runner): Ask =>
    async (sql, bindings = []) => {
      let rows: unknown[][] = []
      const output = (response: unknown, fields: unknown) => {
        rows = connection.dialect.result(response, fields).rows
      }
      await runner.query({ sql, bindings, method: 'raw', options: connection.dialect.readOptions, output } as Statement)
      return rows
    }
  const toolsFor = (client: SchemaClient, table: TableCompiler): Tools => ({
    literal: (value) => client._escapeBinding(String(value)),
    real: (name) => client.customWrapIdentifier(name, (same) => same),
    later: (work) =>
      table.pushQuery({
        sql: 'select 1',
        output() {
          return work(askWith(this), this.connection)
        },
      }),
  })

  // knex makes the client of a nested transaction from the same class.
  class MigrationClient extends (dialect.mendClient?.(Base) ?? Base) {
    override tableCompiler(...args: unknown[]): TableCompiler {
      const table = super.tableCompiler(...args)
      return Object.assign(table, dialect.mendTable(table, toolsFor(this, table)))
    }

    override columnCompiler(table: TableCompiler, ...args: unknown[]): ColumnCompiler {
      const column = super.columnCompiler(table, ...args)
      return Object.assign(column, dialect.mendColumn(column, toolsFor(this, table)))
    }

    override _query(handle: unknown, statement: Statement): Promise<Statement> {
      const run = () => super._query(handle, statement)
      return isRead(statement) ? run() : intercept(statement, run)
    }
  }
  Object.setPrototypeOf(db.client, MigrationClient.prototype)
  return applyPrefix(db, connection.prefix)
}
