import type { ColumnType } from '../../database/dialects/grammar.ts'
import { own } from '../../support/objects.ts'
import { parseDefault, valueDefault } from '../defaults.ts'
import { type Column, type ForeignKey, type Index, isSpatial, sameNames, type Table, type Type } from '../schema.ts'
import { actionOf, grouped, preciseKey, type SchemaDialect, type Select, splitType, textOrNothing } from './dialect.ts'

const TYPES: Record<string, ColumnType> = {
  ...{ smallint: 'smallint', int: 'int', integer: 'int', bigint: 'bigint', float: 'float', double: 'double' },
  ...{ longtext: 'text', longblob: 'binary', json: 'json', date: 'date', boolean: 'boolean' },
}
/** These keep their own name in `sqlType`. */
const VARIANTS: Record<string, ColumnType> = {
  ...{ tinyint: 'smallint', mediumint: 'int', year: 'smallint', uuid: 'uuid' },
  ...{ tinytext: 'text', text: 'text', mediumtext: 'text', tinyblob: 'binary', blob: 'binary', mediumblob: 'binary' },
}
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', b: '\b', Z: '\x1a', 0: '\0' }

const readEscapes = (text: string) => text.replace(/''|\\(.)/gs, (_, char = "'") => ESCAPES[char] ?? char)

function parseType(sql: string): Type {
  const { name: full, sizes, text } = splitType(sql)
  const [name = '', ...flags] = full.split(' ')
  const [size, scale] = sizes
  const unsigned = flags.includes('unsigned') || undefined
  if (name.toLowerCase() === 'enum') {
    return {
      type: 'enum',
      values: [...sql.matchAll(/'((?:[^'\\]|''|\\.)*)'/gs)].map(([, value = '']) => readEscapes(value)),
    }
  }
  if (text === 'tinyint(1)') return { type: 'boolean' }
  if (text === 'bit(1)') return { type: 'boolean', sqlType: text }
  const [type, variant] = [own(TYPES, name), own(VARIANTS, name)] as (ColumnType | undefined)[]
  if (type) return { type, unsigned, sqlType: scale === undefined ? undefined : text }
  if (variant) return { type: variant, unsigned, sqlType: name }
  if (name === 'decimal' || name === 'numeric')
    return { type: 'decimal', precision: size ?? 10, scale: scale ?? 0, unsigned }
  if (name === 'datetime' || name === 'timestamp') return { type: name, precision: size ?? 0 }
  if (!/^(var)?(char|binary)$/.test(name)) return { type: 'native', sqlType: text }
  return {
    type: name.endsWith('char') ? 'string' : 'binary',
    length: size,
    sqlType: name.startsWith('var') ? undefined : text,
  }
}

const TABLES = `select table_name, table_type, table_comment, table_collation from information_schema.tables
  where table_schema = database() and table_type <> 'SEQUENCE' order by table_name`
const COLUMNS = `select table_name, column_name, column_type, is_nullable, column_default, extra, column_comment, collation_name
  from information_schema.columns where table_schema = database() order by ordinal_position`
const INDEXES = `select table_name, index_name, column_name, non_unique, index_type from information_schema.statistics
  where table_schema = database() order by index_name, seq_in_index`
const KEY_COLUMNS = `select table_name, constraint_name, column_name, referenced_table_name, referenced_column_name
  from information_schema.key_column_usage where table_schema = database() and referenced_table_schema = database()
  order by constraint_name, ordinal_position`
const RULES = `select constraint_name, delete_rule, update_rule from information_schema.referential_constraints
  where constraint_schema = database()`
// MariaDB's json is a longtext with this check.
const JSON_COLUMNS = `select table_name, check_clause from information_schema.check_constraints
  where constraint_schema = database() and check_clause like 'json_valid(%'`

export const isOnMariaDb = async (select: Select): Promise<boolean> =>
  /mariadb/i.test(String(await select('select version()')))

interface Surroundings {
  readonly isMariaDb: boolean
  readonly checks: readonly string[]
  readonly collation: unknown
}

function toColumn(row: unknown[], { isMariaDb, checks, collation: usual }: Surroundings): Column {
  const [name = '', declared = '', nullable, initial, extra = '', comment, collation] = row.map((value) =>
    value?.toString(),
  )
  const type: Type = checks.includes(`json_valid(\`${name}\`)`) ? { type: 'json' } : parseType(declared)
  // MySQL reports a constant bare, and an expression with its quotes escaped once more.
  const isBare = !isMariaDb && initial !== undefined && !extra.includes('DEFAULT_GENERATED')
  const sql = isMariaDb ? initial : initial && readEscapes(initial).replace(/^_\w+(?=')/, '')
  return {
    name,
    ...type,
    nullable: nullable === 'YES',
    default: isBare ? valueDefault(initial, type) : parseDefault(sql, type, readEscapes),
    generated: extra.includes('auto_increment'),
    computed: /(virtual|stored) generated/i.test(extra),
    comment: textOrNothing(comment),
    collation: collation === usual || type.type === 'json' ? undefined : collation,
    onUpdate: /on update (\S+)/i.exec(extra)?.[1],
  }
}

export const mysql: SchemaDialect = {
  defaultActions: ['no action', 'restrict'],
  ignoresCase: { tables: false, columns: true },
  countsEveryKey: false,
  parseType,

  async read(select) {
    const isMariaDb = await isOnMariaDb(select)
    const columns = grouped(await select(COLUMNS))
    const indexParts = grouped(await select(INDEXES))
    const keyParts = grouped(await select(KEY_COLUMNS))
    const rules = grouped(await select(RULES))
    const checks = grouped(isMariaDb ? await select(JSON_COLUMNS) : [])

    return (await select(TABLES)).map(([table, kind, comment, collation]): Table => {
      const name = String(table)
      const surroundings = { isMariaDb, collation, checks: checks.get(name)?.map(String) ?? [] }
      const foreignKeys = [...grouped(keyParts.get(name) ?? [])].map(
        ([constraint, parts]): ForeignKey => ({
          name: constraint,
          columns: parts.map(([column]) => String(column)),
          table: String(parts[0]?.[1]),
          references: parts.map((part) => String(part[2])),
          onDelete: actionOf(rules.get(constraint)?.[0]?.[0], mysql),
          onUpdate: actionOf(rules.get(constraint)?.[0]?.[1], mysql),
        }),
      )
      const indexes = [...grouped(indexParts.get(name) ?? [])]
        .filter(([, parts]) => parts.every(([column, , method]) => column && /^(btree|hash)$/i.test(String(method))))
        .map(([index, parts]): Index => {
          return { name: index, columns: parts.map(([column]) => String(column)), unique: Number(parts[0]?.[1]) === 0 }
        })
      // MySQL makes an index for a foreign key that has none, and names it after the key.
      const isImplied = (index: Index) =>
        !index.unique && foreignKeys.some((key) => key.name === index.name && sameNames(key.columns, index.columns))
      return {
        name,
        view: kind === 'VIEW',
        comment: kind === 'VIEW' ? undefined : textOrNothing(comment),
        columns: columns.get(name)?.map((row) => toColumn(row, surroundings)) ?? [],
        key: indexes.find((index) => index.name === 'PRIMARY')?.columns ?? [],
        indexes: indexes.filter((index) => index.name !== 'PRIMARY' && !isImplied(index)),
        foreignKeys,
      }
    })
  },

  misfit: (column, isKey) => preciseKey(column, isKey, column.type, 'microsecond(:column:) % 1000 <> 0'),

  stored(column) {
    // The catalogue shows a question mark for each character of four bytes.
    const shown = (text: string) => text.replace(/[\u{10000}-\u{10ffff}?]+/gu, '?')
    const initial =
      typeof column.default === 'object' && 'value' in column.default
        ? { value: shown(column.default.value) }
        : column.default
    const kept = { ...column, default: initial, values: column.values?.map(shown) }
    if (isSpatial(column)) return { ...kept, type: 'json', shape: undefined, srid: undefined, dimensions: undefined }
    return column.type === 'uuid' ? { ...kept, type: 'string', length: 36 } : kept
  },
}
