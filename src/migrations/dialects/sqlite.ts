import { setTimeout as sleep } from 'node:timers/promises'
import type Sqlite from 'better-sqlite3'
import type { Handle } from '../../database/dialects/sqlite-handle.ts'
import { parseColumn, quote } from '../../schema/dialects/sqlite-syntax.ts'
import { type ColumnCompiler, isNow, type MigrationDialect, original, type SchemaClient } from './dialect.ts'
import { alterColumn, dropConstraint, freeColumn, setNullable } from './sqlite-edits.ts'
import { checkingKeys, type Rebuild, rebuild } from './sqlite-rebuild.ts'

type Names = string | string[]

interface ForeignKey {
  column: Names
  inTable: string
  references: Names
  keyName?: string
  onDelete?: string
  onUpdate?: string
}

export const sqlite: MigrationDialect = {
  undoesSchema: true,

  // The write lock of an empty database beside the real one: the system releases it when its process dies.
  async lock(client) {
    const { filename } = client.connectionSettings
    if (filename === ':memory:') return () => {}
    await client.releaseConnection(await client.acquireConnection())
    const { driver: Driver } = client as unknown as { driver: typeof Sqlite }
    const handle = new Driver(`${filename}-lock`, { timeout: 0 })
    for (;;) {
      try {
        handle.exec('begin immediate')
        return () => handle.close()
      } catch (error) {
        if ((error as { code?: string }).code !== 'SQLITE_BUSY') throw error
      }
      await sleep(20 + Math.random() * 30)
    }
  },

  // Dropping a table to rebuild it would cascade, and foreign keys can be switched off only outside a transaction.
  async transaction(knex, work) {
    const client = knex.client as SchemaClient
    const connection = (await client.acquireConnection()) as Handle
    let released: Promise<void> | undefined
    const release = () => (released ??= client.releaseConnection(connection.exec('pragma foreign_keys = on')))
    connection.exec('pragma foreign_keys = off')
    await knex
      .transaction(
        (trx) => {
          // Those who listen for the commit need the connection, and the transaction waits for them.
          trx.executionPromise.then(release, release)
          return checkingKeys(connection, () => work(trx))
        },
        { connection },
      )
      .finally(release)
  },

  // knex writes `float` for a decimal and `integer` for a smallint, which the next db:diff could not tell apart.
  mendColumn: (column, { literal, real }) => ({
    smallint: 'smallint',
    double: 'double',
    timestamp: 'timestamp',
    uuid: (options?: { useBinaryUuid?: boolean }) => (options?.useBinaryUuid ? 'binary(16)' : 'uuid'),
    // A type with "text" in its name keeps every digit.
    decimal: (precision = 8, scale = 2) =>
      precision === null
        ? 'decimal'
        : `decimal${precision > 15 ? '_text' : ''}(${Number(precision)}, ${Number(scale)})`,
    enu: (values: string[]) =>
      `text check (${quote(real(column.getColumnName()))} in (${values.map(literal).join(', ')}))`,
    defaultTo(value: unknown) {
      if (!isNow(value)) return original(column, 'defaultTo', value)
      return `default ${column.type === 'date' ? 'current_date' : 'current_timestamp'}`
    },
  }),

  mendTable(table, { later, real }) {
    if (table.method !== 'alter') return {}
    const name = real(table.tableNameRaw)
    const edit = (change: (table: Rebuild) => void) =>
      later((ask, handle) => rebuild(ask, handle as Handle, name, change))
    const list = (columns: Names) => `(${table.formatter.columnize(columns)})`
    const namesOf = (columns: Names) => [columns].flat().map(real)
    const addConstraint = (kind: string, text: string, constraint?: unknown) => {
      const label = constraint && typeof constraint === 'string' ? ` constraint ${quote(constraint)}` : ''
      edit(({ constraints }) => constraints.push({ kind, text: `${label} ${kind} key ${text}` }))
    }
    return {
      addColumns({ sql }: { sql: string[] }) {
        for (const text of sql) {
          // SQLite adds no such column to a table that has rows.
          if (/ primary key| default (current_|\()/i.test(text))
            edit(({ columns }) => columns.push(parseColumn(` ${text}`)))
          else table.pushQuery(`alter table ${table.tableName()} add column ${text}`)
        }
      },
      alterColumns({ sql }: { sql: string[] }, columns: ColumnCompiler[]) {
        if (sql.length === 0) return
        edit((definition) => {
          for (const [index, { columnBuilder }] of columns.entries())
            alterColumn(definition, sql[index] ?? '', columnBuilder)
        })
      },
      _setNullableState: (column: string, nullable: boolean) =>
        edit((definition) => setNullable(definition, real(column), nullable)),
      dropColumn(...given: Names[]) {
        const columns = namesOf(given.flat())
        edit((definition) => {
          for (const column of columns) freeColumn(definition, column)
        })
        // SQLite itself refuses if a view or a trigger needs the column.
        for (const column of columns) table.pushQuery(`alter table ${table.tableName()} drop column ${quote(column)}`)
      },
      primary: (columns: Names, constraint?: unknown) => addConstraint('primary', list(columns), constraint),
      dropPrimary: () => edit((definition) => dropConstraint(definition, 'primary')),
      foreign({ column, inTable, references, keyName, onDelete, onUpdate }: ForeignKey) {
        const actions = `${onDelete ? ` on delete ${onDelete}` : ''}${onUpdate ? ` on update ${onUpdate}` : ''}`
        addConstraint(
          'foreign',
          `${list(column)} references ${table.formatter.wrap(inTable)} ${list(references)}${actions}`,
          keyName,
        )
      },
      dropForeign: (columns: Names, constraint?: string) =>
        edit((definition) => dropConstraint(definition, 'foreign', namesOf(columns), constraint)),
      dropUnique(columns: Names, given?: string) {
        const index = given ? table.formatter.wrap(given) : table._indexCommand('unique', table.tableNameRaw, columns)
        later(async (ask, handle) => {
          const sql = "select 1 from sqlite_master where type = 'index' and sql is not null and name = ? collate nocase"
          if ((await ask(sql, [index.slice(1, -1)])).length > 0) return ask(`drop index ${index}`)
          return rebuild(ask, handle as Handle, name, (definition) =>
            dropConstraint(definition, 'unique', namesOf(columns), given),
          )
        })
      },
    }
  },
}
