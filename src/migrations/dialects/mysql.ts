import type { Connection } from 'mysql2'
import type { Row } from '../../database/dialects/dialect.ts'
import { isOnMariaDb } from '../../schema/dialects/mysql.ts'
import { isPlainObject } from '../../support/objects.ts'
import { type Ask, type ColumnCompiler, isNow, type MigrationDialect, original, sessionLock } from './dialect.ts'

const FOREIGN_KEYS = `select constraint_name from information_schema.key_column_usage
  where table_schema = database() and table_name = ? and referenced_table_name is not null
  group by constraint_name having group_concat(column_name order by ordinal_position) = ?`
const INDEX = `select 1 from information_schema.statistics
  where table_schema = database() and table_name = ? and index_name = ?`

const COLUMN = `select data_type, is_nullable, column_default from information_schema.columns
  where table_schema = database() and table_name = ? and column_name = ?`
// MariaDB's json is a longtext with a check, which goes with the type.
const CHECKS = `select constraint_name, check_clause from information_schema.check_constraints
  where constraint_schema = database() and table_name = ? and check_clause not like 'json_valid(%'`
const NUMBER = /^(\w*int(eger)?|decimal|float|double|year)\b/i

/** knex leaves out the milliseconds that every other database keeps. */
const time = (type: string) => (options?: number | { precision?: number }) =>
  `${type}(${(typeof options === 'number' ? options : options?.precision) ?? 3})`

export const mysql: MigrationDialect = {
  undoesSchema: false,
  emptyResponse: [{ affectedRows: 0 }],

  lock: (client, name) =>
    sessionLock(client, async (handle) => {
      const sql = "select get_lock(left(sha2(concat(database(), '.', ?), 256), 64), 60)"
      const take = () => (handle as Connection).promise().query({ sql, rowsAsArray: true }, [name])
      while (String((await take())[0]) === '0');
    }),

  transaction: (knex, work) => knex.transaction(work),

  mendColumn: (column, { literal }) => ({
    datetime: time('datetime'),
    timestamp: time('timestamp'),
    // Plain text and blob end at 64 KiB, which no other database's do.
    text: (size = 'longtext') => original(column, 'text', size),
    binary: (length?: number) => (length ? original(column, 'binary', length) : 'longblob'),
    floating: (precision?: number, scale?: number) =>
      precision ? original(column, 'floating', precision, scale) : 'float',
    enu: (values: string[]) => `enum(${values.map(literal).join(', ')})`,
    comment: (text: string) => text && `comment ${literal(text)}`,
    ...(column.columnBuilder._method === 'alter' && {
      increments: 'int unsigned not null auto_increment',
      bigincrements: 'bigint unsigned not null auto_increment',
    }),
    defaultTo(value: unknown) {
      const type = column.getColumnType()
      if (isNow(value) && type === 'date') return 'default (current_date)'
      if (isNow(value)) return `default current_timestamp${/\(\d\)/.exec(type)?.[0] ?? ''}`
      if (/^bit\b/i.test(type) && /^(\d+|true|false)$/.test(String(value))) return `default ${Number(value)}`
      // MySQL takes a default for these only as an expression, and knex drops it.
      if (!/^(\w*text|\w*blob|json)$/.test(type) || value === null) return original(column, 'defaultTo', value)
      if ((value as { isRawInstance?: boolean }).isRawInstance) return `default (${value})`
      return `default (${literal(isPlainObject(value) || Array.isArray(value) ? JSON.stringify(value) : String(value))})`
    },
  }),

  mendTable(table, { later, literal, real }) {
    const { formatter, single } = table
    const alter = (change: string) => `alter table ${table.tableName()} ${change}`
    const checksOf = (ask: Ask) => ask(CHECKS, [real(table.tableNameRaw)])
    /** Between an enum and a number, MySQL goes by a value's place in the list. Through text it goes by the value. */
    const passThroughText = async (ask: Ask, column: ColumnCompiler) => {
      const name = column.getColumnName()
      const [[type, nullable, initial] = []] = await ask(COLUMN, [real(table.tableNameRaw), real(name)])
      const types = [column.getColumnType(), String(type)]
      if (!types.some((each) => each.startsWith('enum')) || !types.some((each) => NUMBER.test(each))) return
      // The column stays like this if the next step fails. Only MariaDB reports a default as SQL.
      const fallback =
        initial === null ? '' : ` default ${/^('|NULL$)/.test(String(initial)) ? initial : literal(initial)}`
      await ask(alter(`modify ${formatter.wrap(name)} varchar(255)${nullable === 'NO' ? ' not null' : ''}${fallback}`))
    }
    if (single.comment) single.comment = literal(single.comment).slice(1, -1)
    return {
      // knex writes the column anew, and garbles its default.
      renameColumn: (from: string, to: string) =>
        table.pushQuery(alter(`rename column ${formatter.wrap(from)} to ${formatter.wrap(to)}`)),

      alterColumns(statements: unknown, columns: ColumnCompiler[]) {
        if (columns.length === 0) return
        let checks: Row[] = []
        later(async (ask) => {
          if (await isOnMariaDb(ask)) checks = await checksOf(ask)
          for (const column of columns) await passThroughText(ask, column)
        })
        original(table, 'alterColumns', statements, columns)
        // MariaDB forgets the check that is written on a column when the column is written anew.
        later(async (ask) => {
          if (checks.length === 0) return
          const kept = (await checksOf(ask)).map(([name]) => name)
          for (const [name, clause] of checks.filter(([each]) => !kept.includes(each)))
            await ask(alter(`add constraint ${formatter.wrap(String(name))} check (${clause})`))
        })
      },

      dropForeign(columns: string | string[], given?: string) {
        later(async (ask) => {
          const tableName = real(table.tableNameRaw)
          const [found] = given ? [[given]] : await ask(FOREIGN_KEYS, [tableName, [columns].flat().map(real).join()])
          const name = found
            ? formatter.wrap(String(found[0]))
            : table._indexCommand('foreign', table.tableNameRaw, columns)
          // The index that MySQL made for the key would stay behind.
          const isIndexed = found && (await ask(INDEX, [tableName, found[0]])).length > 0
          await ask(alter(`drop foreign key ${name}${isIndexed ? `, drop index ${name}` : ''}`))
        })
      },
    }
  },
}
