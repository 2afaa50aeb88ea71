import type { Knex } from 'knex'
import type { Connection } from '../database/connection.ts'
import { toError } from '../support/errors.ts'
import { invoke } from './apply.ts'
import type { Direction, MigrationFile } from './files.ts'
import { dialectOf, type Interceptor, openSession } from './session.ts'

export interface Preview {
  readonly statements: string[]
  /** Why the list stops short. */
  problem?: string
}

/** The statements that some migrations of one connection would run. The database stays as it is. */
export async function preview(migrations: readonly MigrationFile[], direction: Direction, connection: Connection) {
  const { emptyResponse, transaction } = dialectOf(connection)
  const previews = new Map<MigrationFile, Preview>()
  const undo = new Error('A dry run is always rolled back.')
  let current: Preview

  const intercept: Interceptor = async (statement, run) => {
    const { sql, bindings = [] } = statement
    const text = bindings.length > 0 ? connection.knex.raw(sql.replace(/\$\d+/g, '?'), bindings as Knex.Value[]) : sql
    current.statements.push(String(text))
    return emptyResponse ? Object.assign(statement, { response: emptyResponse }) : run()
  }
  const work = async (trx: Knex.Transaction) => {
    const db = openSession(trx, connection, intercept)
    for (const migration of migrations) {
      current = { statements: [] }
      previews.set(migration, current)
      // A savepoint, since a failed read would end the whole transaction on PostgreSQL.
      await db
        .transaction((inner) => invoke(migration, direction, inner, connection))
        .catch((error) => {
          current.problem = toError(error).message
        })
    }
    throw undo
  }
  await transaction(connection.knex, work).catch((error) => {
    if (error !== undo) throw error
  })
  return previews
}
