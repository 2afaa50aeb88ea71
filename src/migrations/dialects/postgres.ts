import { setTimeout as sleep } from 'node:timers/promises'
import type { Client } from 'pg'
import { type Ask, type ColumnCompiler, type MigrationDialect, original, sessionLock } from './dialect.ts'

const CONSTRAINTS = `select quote_ident(conname), pg_get_constraintdef(oid) from pg_constraint
  where conrelid = to_regclass(?) and contype = ? and ?::text[] = array(
    select attname::text from unnest(conkey) with ordinality as k (number, place)
    join pg_attribute on attrelid = conrelid and attnum = number order by place)`

/** The definition of a check that lists a column's values, which is how knex writes an enum. */
export const ENUM_CHECK = /^CHECK \(\((?:"(?:[^"]|"")+"|\w+) = (ANY \(ARRAY\[)?'/

export const postgres: MigrationDialect = {
  undoesSchema: true,
  rehearses: false,

  lock: (client, name) =>
    sessionLock(client, async (handle) => {
      // A statement that waited would hold a snapshot, and `create index concurrently` would wait for it in turn.
      const sql = 'select pg_try_advisory_lock(hashtext($1), hashtext(current_schema())) is not false as taken'
      while (!(await (handle as Client).query(sql, [name])).rows[0].taken) await sleep(50)
    }),

  transaction: (knex, work) => knex.transaction(work),

  mendClient: (Base) =>
    class extends Base {
      // These statements take no parameters, so a question mark in them is text.
      override positionBindings(sql: string): string {
        return /^\s*(create|alter|comment)\s/i.test(sql) ? sql.replaceAll('\\?', '?') : super.positionBindings(sql)
      }
    },

  mendColumn: (column, { literal }) => ({
    enu: (values: string[], options?: { useNative?: boolean }) =>
      original(column, 'enu', options?.useNative ? values : [], options)
        ?.toString()
        .replace(/\(''\)\)$/, () => `(${values.map(literal).join(', ')}))`),
  }),

  mendTable(table, { later, literal, real }) {
    const alter = (change: string) => `alter table ${table.tableName()} ${change}`
    const drop = async (ask: Ask, kind: string, columns: string | string[], definition = /./) => {
      const found = await ask(CONSTRAINTS, [table.tableName(), kind, [columns].flat().map(real)])
      const names = found.filter(([, text]) => definition.test(String(text)))
      for (const [name] of names) await ask(alter(`drop constraint ${name}`))
      return names.length > 0
    }
    return {
      comment: (text: string) => table.pushQuery(`comment on table ${table.tableName()} is ${literal(text)}`),

      _addColumn(column: ColumnCompiler) {
        const name = table.formatter.wrap(column.getColumnName())
        const change = (text: string) => table.pushQuery(alter(`alter column ${name} ${text}`))
        if (column.isIncrements) {
          const type = column.type === 'increments' ? 'integer' : 'bigint'
          change(`type ${type}`)
          return later(async (ask) => {
            const [row] = await ask('select pg_get_serial_sequence(?, ?)', [
              table.tableName(),
              real(column.getColumnName()),
            ])
            if (row?.[0]) await ask(`alter sequence ${row[0]} as ${type}`)
          })
        }
        const [, type = '', check] = /^(.*?)(?: (check \(.*))?$/s.exec(column.getColumnType()) ?? []
        const { defaultTo, nullable } = column.modified
        change('drop default')
        if (column.columnBuilder.alterType) {
          later((ask) => drop(ask, 'c', column.getColumnName(), ENUM_CHECK))
          // A cast to varchar(n) would cut longer values short without a word.
          const cast = /^(var)?char/i.test(type) ? 'text' : column.type === 'enu' && !check ? `text::${type}` : type
          change(`type ${type} using ${name}::${cast}`)
          if (check) table.pushQuery(alter(`add ${check}`))
        }
        if (defaultTo) change(`set ${column.defaultTo(defaultTo[0])}`)
        if (column.columnBuilder.alterNullable) change(nullable?.[0] === false ? 'set not null' : 'drop not null')
      },

      dropForeign(columns: string | string[], name?: string) {
        const byName = name ? table.formatter.wrap(name) : table._indexCommand('foreign', table.tableNameRaw, columns)
        later(async (ask) => (!name && (await drop(ask, 'f', columns))) || ask(alter(`drop constraint ${byName}`)))
      },

      dropUnique(columns: string | string[], name?: string) {
        const byName = name ? table.formatter.wrap(name) : table._indexCommand('unique', table.tableNameRaw, columns)
        later(async (ask) => {
          const sql =
            'select 1 from pg_class where oid = to_regclass(?) and oid not in (select conindid from pg_constraint)'
          if ((await ask(sql, [byName])).length > 0) return ask(`drop index ${byName}`)
          return (await drop(ask, 'u', columns)) || ask(alter(`drop constraint ${byName}`))
        })
      },
    }
  },
}
