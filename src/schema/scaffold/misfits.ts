import type { Connection } from '../../database/connection.ts'
import { withPrefix } from '../../migrations/prefix.ts'
import { schemaDialectOf } from '../read.ts'
import type { Column, Table } from '../schema.ts'

/** A table whose columns have other types where the usual one would misread a value that is there. */
export async function fittedToRows(connection: Connection, table: Table): Promise<Table> {
  const columns: Column[] = []
  for (const column of table.columns) {
    const misfit = table.view ? undefined : schemaDialectOf(connection).misfit(column, table.key.includes(column.name))
    const rows = connection.knex(withPrefix(connection.prefix, table.name)).select(connection.knex.raw('1'))
    const isMisread =
      misfit && !column.name.includes('.') && (await rows.whereRaw(misfit.test, { column: column.name }).first())
    columns.push(isMisread ? { ...column, precision: undefined, ...misfit.instead } : column)
  }
  return { ...table, columns }
}
