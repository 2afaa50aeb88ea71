import { setTimeout as sleep } from 'node:timers/promises'
import type { Client } from 'pg'
import { ENUM_CHECK } from '../../schema/dialects/postgres.ts'
import { type Ask, type ColumnCompiler, type MigrationDialect, original, sessionLock } from './dialect.ts'

const CONSTRAINTS = `select quote_ident(conname), pg_get_constraintdef(oid) from pg_constraint
  where conrelid = to_regclass(?) and contype = ? and ?::text[] = array(
    select attname::text from unnest(conkey) with ordinality as k (number, place)
    join pg_attribute on attrelid = conrelid and attnum = number order by place)`

// A column's type, whether it casts to another, and a collation of its own that the other can keep.
const CHANGE = `select atttypid::regtype::text,
    case when next.oid in (select atttypid union select casttarget from pg_cast where castsource = atttypid) then 1 end,
    case when next.typcollation <> 0 and attcollation not in (0, next.typcollation) then attcollation::regcollation::text end
  from pg_attribute left join pg_type next on next.oid = to_regtype(?) where attrelid = to_regclass(?) and attname = ?`

export const postgres: MigrationDialect = {
  undoesSchema: true,
  emptyResponse: { rows: [], fields: [], rowCount: 0 },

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
    enu(values: string[], options?: { useNative?: boolean }) {
      const type = original<string>(column, 'enu', options?.useNative ? values : [], options)
      return type.replace(/\(''\)\)$/, () => `(${values.map(literal).join(', ')}))`)
    },
    // A time without a zone is in UTC, here as in a model, whatever the server's own zone.
    defaultTo(value: unknown) {
      const lacksZone = column.getColumnType().startsWith('timestamptz') && /^[\d-]+ [\d:.]+$/.test(String(value))
      return original(column, 'defaultTo', lacksZone ? `${value}+00` : value)
    },
  }),

  mendTable(table, { later, literal, real }) {
    const alter = (change: string) => `alter table ${table.tableName()} ${change}`
    const drop = async (ask: Ask, kind: string, columns: string | string[], definition = /./) => {
      const found = await ask(CONSTRAINTS, [table.tableName(), kind, [columns].flat().map(real)])
      const names = found.filter(([, text]) => definition.test(String(text)))
      for (const [name] of names) await ask(alter(`drop constraint ${name}`))
      return names.length > 0
    }
    const nameOf = (kind: string, columns: string | string[], given?: string) =>
      given ? table.formatter.wrap(given) : table._indexCommand(kind, table.tableNameRaw, columns)
    // An index lies in the schema of its table, which need not be on the search path.
    const schema = /^.*"\.(?=")/.exec(table.tableName())?.[0] ?? ''
    return {
      dropIndex: (columns: string | string[], name?: string) =>
        table.pushQuery(`drop index ${schema}${nameOf('index', columns, name)}`),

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
          later(async (ask) => {
            await drop(ask, 'c', column.getColumnName(), ENUM_CHECK)
            const [found] = await ask(CHANGE, [type, table.tableName(), real(column.getColumnName())])
            const [from, hasCast, collation] = found ?? []
            const using = cast(name, String(from), type, Boolean(hasCast))
            await ask(
              alter(`alter column ${name} type ${type}${collation ? ` collate ${collation}` : ''} using ${using}`),
            )
          })
          if (check) table.pushQuery(alter(`add ${check}`))
        }
        if (defaultTo) change(`set ${column.defaultTo(defaultTo[0])}`)
        if (column.columnBuilder.alterNullable) change(nullable?.[0] === false ? 'set not null' : 'drop not null')
      },

      dropForeign(columns: string | string[], name?: string) {
        const byName = nameOf('foreign', columns, name)
        later(async (ask) => (!name && (await drop(ask, 'f', columns))) || ask(alter(`drop constraint ${byName}`)))
      },

      dropUnique(columns: string | string[], name?: string) {
        const byName = nameOf('unique', columns, name)
        later(async (ask) => {
          const sql =
            'select 1 from pg_class where oid = to_regclass(?) and oid not in (select conindid from pg_constraint)'
          if ((await ask(sql, [schema + byName])).length > 0) return ask(`drop index ${schema}${byName}`)
          return (await drop(ask, 'u', columns)) || ask(alter(`drop constraint ${byName}`))
        })
      },
    }
  },
}

function cast(column: string, from: string, type: string, hasCast: boolean): string {
  // A cast would read and write bytes as escapes.
  if (from === 'bytea' && type !== 'bytea') return cast(`convert_from(${column}, 'UTF8')`, 'text', type, false)
  if (from !== 'bytea' && type === 'bytea') return `convert_to(${column}::text, 'UTF8')`
  // A cast to varchar(n) would cut longer values short without a word.
  if (/^(var)?char/i.test(type)) return `${column}::text`
  if (hasCast) return `${column}::${type}`
  const text = `${column}::text`
  if (!/^timestamp(?!tz)/i.test(type)) return `${text}::${type}`
  // A cast to a time without a zone would pass over an offset.
  const hasOffset = `${text} ~ ':[0-9.]+ *[+-][0-9]'`
  return `case when ${hasOffset} then ${text}::timestamptz at time zone 'UTC' else ${text}::${type} end`
}
