import type { Connection } from '../../database/connection.ts'
import { withPrefix } from '../../migrations/prefix.ts'
import { schemaDialectOf } from '../read.ts'
import { type Column, type Table, targetsOf } from '../schema.ts'

/** A table whose columns have other types where the usual one would misread a value that is there. */
export async function fittedToRows(connection: Connection, table: Table): Promise<Table> {
  const columns: Column[] = []
  for (const column of table.columns) columns.push(table.view ? column : await fitted(connection, table, column))
  return { ...table, columns }
}

async function fitted(connection: Connection, table: Table, column: Column): Promise<Column> {
  const { knex, prefix } = connection
  // A foreign key has to take every value of the column that it points at, where that has a name.
  const targets = targetsOf(table, column.name).filter(([, name]) => name !== '')
  const misfit = schemaDialectOf(connection).misfit(column, table.key.includes(column.name) || targets.length > 0)
  if (!misfit) return column
  for (const [owner, name] of [[table.name, column.name] as const, ...targets]) {
    // SQLite lets a foreign key point at a table that is not there, and knex reads a dot in a name as a separator.
    const isReadable =
      !name.includes('.') && (owner === table.name || (await knex.schema.hasTable(withPrefix(prefix, owner))))
    const rows = knex(withPrefix(prefix, owner)).whereRaw(misfit.test, { column: name })
    if (isReadable && (await rows.first(knex.raw('1')))) return { ...column, precision: undefined, ...misfit.instead }
  }
  return column
}
