import type { Connection } from '../database/connection.ts'
import { VarveError } from '../support/errors.ts'
import type { SchemaDialect } from './dialects/dialect.ts'
import { mysql } from './dialects/mysql.ts'
import { postgres } from './dialects/postgres.ts'
import { sqlite } from './dialects/sqlite.ts'
import { renamed, type Table } from './schema.ts'

const DIALECTS: Partial<Record<string, SchemaDialect>> = { sqlite, postgres, mysql }

export function schemaDialectOf({ name, dialect }: Connection): SchemaDialect {
  const found = DIALECTS[dialect.name]
  if (found) return found
  throw new VarveError('E_UNSUPPORTED_DATABASE', `The schema of "${name}" cannot be read: it is on ${dialect.name}.`, {
    hint: 'Schemas are read on SQLite, PostgreSQL, MySQL and MariaDB.',
  })
}

/** The prefix stands after the schema, if the name has one. */
export const withoutPrefix = (prefix: string, name: string): string =>
  name.replace(/[^.]*$/, (last) => (last.startsWith(prefix) ? last.slice(prefix.length) : last))

/** The tables and views of a connection: those that have its prefix, and without it. */
export async function readSchema(connection: Connection): Promise<Table[]> {
  const bare = (name: string) => withoutPrefix(connection.prefix, name)
  const isOurs = (name: string) => !connection.prefix || bare(name) !== name
  const withBareName = <Item extends { name?: string | undefined }>(item: Item) => ({
    ...item,
    name: item.name && bare(item.name),
  })
  const all = await schemaDialectOf(connection).read(
    async (sql, bindings = []) => (await connection.execute(sql, bindings)).rows,
  )
  const ours = all
    .filter(({ name }) => isOurs(name))
    .map((table) => ({
      ...table,
      keyName: table.keyName && bare(table.keyName),
      indexes: table.indexes.map(withBareName),
      foreignKeys: table.foreignKeys.filter((foreign) => isOurs(foreign.table)).map(withBareName),
    }))
  return renamed(ours, bare)
}
