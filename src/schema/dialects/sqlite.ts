import type { ColumnType } from '../../database/dialects/grammar.ts'
import { own } from '../../support/objects.ts'
import { parseDefault } from '../defaults.ts'
import {
  type Column,
  type ForeignKey,
  type Index,
  isSpatial,
  isTime,
  renamed,
  sameMembers,
  type Table,
  type Type,
} from '../schema.ts'
import { actionOf, grouped, type SchemaDialect, type Select, splitType } from './dialect.ts'
import { allowedBy, columnsIn, parseTable, sameName } from './sqlite-syntax.ts'

const TYPES: Record<string, ColumnType> = {
  ...{ smallint: 'smallint', tinyint: 'smallint', int2: 'smallint', int: 'int', integer: 'int', mediumint: 'int' },
  ...{
    bigint: 'bigint',
    int8: 'bigint',
    'unsigned big int': 'bigint',
    float: 'float',
    real: 'double',
    double: 'double',
  },
  ...{ 'double precision': 'double', boolean: 'boolean', bool: 'boolean', uuid: 'uuid', json: 'json', blob: 'binary' },
  ...{ date: 'date', datetime: 'datetime', timestamp: 'timestamp' },
}

function parseType(sql: string): Type {
  const { name, sizes, text } = splitType(sql)
  const [size, scale = 0] = sizes
  const type = own(TYPES, name.replace(/ unsigned$/, '')) as ColumnType | undefined
  if (type) return { type }
  if (/^(decimal|numeric)(_text)?$/.test(name) && size) return { type: 'decimal', precision: size, scale }
  if (/char$|^(varying )?character|text$|^clob$/.test(name))
    return size ? { type: 'string', length: size } : { type: 'text' }
  return { type: 'native', sqlType: text }
}

async function readIndexes(select: Select, table: string): Promise<Index[]> {
  const rows = await select(
    `select list.name, list."unique", info.name, info.coll from pragma_index_list(?) list, pragma_index_xinfo(list.name) info
     where list.origin <> 'pk' and not list.partial and info.key order by list.name, info.seqno`,
    [table],
  )
  return [...grouped(rows)]
    .filter(([, parts]) => parts.every(([, column]) => column !== null))
    .map(([name, parts]) => ({
      name: name.startsWith('sqlite_autoindex_') ? undefined : name,
      columns: parts.map(([, column]) => String(column)),
      unique: Boolean(parts[0]?.[0]),
    }))
}

async function readTable(select: Select, name: string, sql: string, view: boolean): Promise<Table> {
  const definition = view ? undefined : parseTable(sql)
  const rows = await select('select name, type, "notnull", dflt_value, pk, hidden from pragma_table_xinfo(?)', [name])
  const keyRows = rows.filter((row) => row[4]).sort((a, b) => Number(a[4]) - Number(b[4]))
  const key = keyRows.map(([column]) => String(column))
  const isCounted =
    key.length === 1 && sameName(String(keyRows[0]?.[1]), 'integer') && !/rowid/i.test(definition?.options ?? '')
  const clausesOf = (column: string) => definition?.columns.find((each) => each.name === column)?.clauses ?? []

  const columns = rows.map(([column, declared, notNull, initial, inKey, hidden]): Column => {
    const parsed = parseType(String(declared))
    const values = clausesOf(String(column))
      .map((clause) => allowedBy(clause, String(column)))
      .find(Boolean)
    const type: Type = values && ['text', 'string'].includes(parsed.type) ? { type: 'enum', values } : parsed
    const flags = { nullable: !notNull && !inKey, generated: isCounted && Boolean(inKey), computed: Boolean(hidden) }
    return { name: String(column), ...type, ...flags, default: parseDefault(initial, type) }
  })
  const pointers = await select(
    'select id, "table", "from", "to", on_delete, on_update from pragma_foreign_key_list(?) order by id desc, seq',
    [name],
  )
  const foreignKeys = [...grouped(pointers).values()].map((parts): ForeignKey => {
    const [table, , , onDelete, onUpdate] = parts[0] ?? []
    const from = parts.map((part) => String(part[1]))
    return {
      name: definition?.constraints.find(({ kind, text }) => kind === 'foreign' && sameMembers(columnsIn(text), from))
        ?.name,
      columns: from,
      table: String(table),
      references: parts.flatMap((part) => (part[2] === null ? [] : String(part[2]))),
      onDelete: actionOf(onDelete, sqlite),
      onUpdate: actionOf(onUpdate, sqlite),
    }
  })
  return { name, view, columns, key, indexes: await readIndexes(select, name), foreignKeys }
}

/** A foreign key may spell its target in another case, and may leave out the columns to mean the key. */
function resolveTargets(tables: Table[]): Table[] {
  const find = (name: string) => tables.find((table) => sameName(table.name, name))
  const complete = (foreign: ForeignKey) =>
    foreign.references.length > 0 ? foreign : { ...foreign, references: find(foreign.table)?.key ?? [] }
  return renamed(
    tables.map((table) => ({ ...table, foreignKeys: table.foreignKeys.map(complete) })),
    (name) => find(name)?.name ?? name,
    (table, name) => find(table)?.columns.find((column) => sameName(column.name, name))?.name ?? name,
  )
}

export const sqlite: SchemaDialect = {
  defaultActions: ['no action'],
  ignoresCase: { tables: true, columns: true },
  countsEveryKey: true,
  parseType,

  async read(select) {
    const rows = await select(`select list.name, master.sql, list.type from pragma_table_list list
      join sqlite_master master on master.name = list.name and master.type = list.type
      where list.schema = 'main' and list.name not glob 'sqlite_*' order by list.name`)
    const tables: Table[] = []
    for (const [name, sql, kind] of rows) {
      try {
        tables.push(await readTable(select, String(name), String(sql), kind === 'view'))
      } catch (error) {
        // A view can outlive the table that it reads, and then has no columns to tell of.
        if (kind !== 'view') throw error
      }
    }
    return resolveTargets(tables)
  },

  misfit({ type, default: initial }) {
    if (type === 'int')
      return {
        test: "typeof(:column:) = 'integer' and :column: not between -2147483648 and 2147483647",
        instead: { type: 'bigint', sqlType: 'integer' },
      }
    // Rails once wrote booleans as letters.
    if (type === 'boolean') {
      const letter = typeof initial === 'object' && 'value' in initial ? { value: initial.value.charAt(0) } : initial
      return { test: ":column: in ('t', 'f')", instead: { type: 'native', sqlType: type, default: letter } }
    }
    // A Date reads a number as milliseconds, and one this small counts seconds.
    if (isTime({ type }) && initial === undefined)
      return {
        test: "typeof(:column:) = 'integer' and :column: between 1 and 1e11",
        instead: { type: 'int', sqlType: type },
      }
    return undefined
  },

  stored(column) {
    const kept = { ...column, unsigned: undefined }
    if (column.generated) return { ...kept, type: 'int' }
    if (isSpatial(column)) return { ...kept, type: 'json', shape: undefined, srid: undefined, dimensions: undefined }
    if (isTime(column)) return { ...kept, type: 'datetime', precision: undefined }
    return column.type === 'binary' ? { ...kept, length: undefined } : kept
  },
}
