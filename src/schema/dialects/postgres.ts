import type { ColumnType } from '../../database/dialects/grammar.ts'
import { own } from '../../support/objects.ts'
import { parseDefault } from '../defaults.ts'
import { type Column, type ForeignKey, isInteger, isTime, type Table, type Type } from '../schema.ts'
import { actionOf, grouped, preciseKey, type SchemaDialect, splitType, textOrNothing } from './dialect.ts'

/** The definition of a check that lists a column's values, which is how knex writes an enum. */
export const ENUM_CHECK =
  /^CHECK \(\((?:"(?:[^"]|"")+"|\w+) = (?:ANY \(ARRAY\[)?(?:'(?:[^']|'')*'::text(?:, )?)+(?:\]\))?\)\)$/

const SYNONYMS: Record<string, string> = {
  ...{ int2: 'smallint', int: 'integer', int4: 'integer', int8: 'bigint', float4: 'real', float8: 'double precision' },
  ...{
    bool: 'boolean',
    decimal: 'numeric',
    'character varying': 'varchar',
    character: 'char',
    'bit varying': 'varbit',
  },
  ...{ 'timestamp without time zone': 'timestamp', 'timestamp with time zone': 'timestamptz' },
  ...{ 'time without time zone': 'time', 'time with time zone': 'timetz' },
}
const TYPES: Record<string, ColumnType> = {
  ...{ smallint: 'smallint', integer: 'int', bigint: 'bigint', real: 'float', 'double precision': 'double' },
  ...{ text: 'text', boolean: 'boolean', uuid: 'uuid', date: 'date', jsonb: 'json', bytea: 'binary' },
}
const SHAPES = 'Point LineString Polygon MultiPoint MultiLineString MultiPolygon GeometryCollection'.split(' ')
const ACTIONS: Record<string, string> = { r: 'restrict', c: 'cascade', n: 'set null', d: 'set default' }

function parseType(sql: string): Type {
  const split = splitType(sql)
  const [, base = '', array = ''] = /^(.*?)((?:\[\])*)$/s.exec(split.name) ?? []
  const name = (own(SYNONYMS, base) as string | undefined) ?? base
  const sqlType = `${name}${/\(.*\)/s.exec(split.text)?.[0] ?? ''}${array}`
  const [size, scale = 0] = split.sizes
  if (array) return { type: 'native', sqlType }
  const type = own(TYPES, name) as ColumnType | undefined
  if (type) return { type }
  if (name === 'json') return { type: 'json', sqlType }
  if (name === 'numeric' && size) return { type: 'decimal', precision: size, scale }
  if (name === 'varchar') return size ? { type: 'string', length: size } : { type: 'text', sqlType }
  if (name === 'char') return { type: 'string', length: size ?? 1, sqlType }
  if (/^timestamp(tz)?$/.test(name))
    return { type: name === 'timestamp' ? 'datetime' : 'timestamp', precision: size ?? 6 }
  const [, kind, shape, z, srid] = /^(geometry|geography)\(([a-z]+?)(z?),(\d+)\)$/.exec(sqlType) ?? []
  const known = SHAPES.find((each) => each.toLowerCase() === shape) as Type['shape']
  if (!known && shape !== 'geometry') return { type: 'native', sqlType }
  return { type: kind as ColumnType, shape: known, srid: Number(srid), dimensions: z ? 3 : 2 }
}

const nameOf = (oid: string) => `(select case when pg_table_is_visible(x.oid) then x.relname::text
  else x.relnamespace::regnamespace || '.' || x.relname end from pg_class x where x.oid = ${oid})`
const namesOf = (table: string, numbers: string) => `(select json_agg(attname order by place)
  from unnest(${numbers}) with ordinality as k (number, place) join pg_attribute on attrelid = ${table} and attnum = number)`

const OURS = `select oid from pg_class c where relkind in ('r', 'p', 'v', 'm') and not relispartition
  and relnamespace::regnamespace::text !~ '^(pg_|information_schema$)'
  and not exists (select from pg_depend where classid = 'pg_class'::regclass and objid = c.oid and deptype = 'e')`
const TABLES = `select oid, ${nameOf('t.oid')} as name, relkind, obj_description(oid, 'pg_class') from pg_class t
  where oid in (${OURS}) order by name`
const COLUMNS = `select attrelid, attname, format_type(atttypid, atttypmod), attnotnull, pg_get_expr(adbin, adrelid),
    attidentity, attgenerated, col_description(attrelid, attnum),
    (select json_agg(enumlabel order by enumsortorder) from pg_enum where enumtypid = atttypid),
    (select json_agg(pg_get_constraintdef(oid)) from pg_constraint where conrelid = attrelid and contype = 'c' and conkey = array[attnum])
  from pg_attribute left join pg_attrdef on adrelid = attrelid and adnum = attnum
  where attrelid in (${OURS}) and attnum > 0 and not attisdropped order by attnum`
const INDEXES = `select indrelid, i.relname as name, indisprimary, indisunique,
    ${namesOf('indrelid', '(indkey::int2[])[0:indnkeyatts - 1]')}
  from pg_index join pg_class i on i.oid = indexrelid join pg_am am on am.oid = relam
  where indrelid in (${OURS}) and indexprs is null and indpred is null and not indisexclusion and amname = 'btree' order by name`
const FOREIGN_KEYS = `select conrelid, conname, ${namesOf('conrelid', 'conkey')}, ${nameOf('confrelid')},
    ${namesOf('confrelid', 'confkey')}, confdeltype, confupdtype
  from pg_constraint where contype = 'f' and conparentid = 0 order by oid`

const list = (json: unknown): string[] => JSON.parse(String(json ?? '[]'))

function toColumn([name, declared, notNull, initial, identity, computed, comment, labels, checks]: unknown[]): Column {
  const parsed = parseType(String(declared))
  const check = parsed.type === 'text' ? list(checks).find((text) => ENUM_CHECK.test(text)) : undefined
  const allowed = [...(check?.matchAll(/'((?:[^']|'')*)'::text/g) ?? [])].map(([, text = '']) =>
    text.replaceAll("''", "'"),
  )
  const type: Type =
    check || labels ? { type: 'enum', values: check ? allowed : list(labels), sqlType: parsed.sqlType } : parsed
  const generated = isInteger(type) && (Boolean(identity) || String(initial).startsWith('nextval('))
  return {
    name: String(name),
    ...type,
    nullable: notNull !== 't',
    default: generated || computed ? undefined : parseDefault(initial, type),
    generated,
    computed: Boolean(computed),
    comment: textOrNothing(comment),
  }
}

const toForeignKey = ([name, columns, table, references, onDelete, onUpdate]: unknown[]): ForeignKey => ({
  name: String(name),
  columns: list(columns),
  table: String(table),
  references: list(references),
  onDelete: actionOf(ACTIONS[String(onDelete)], postgres),
  onUpdate: actionOf(ACTIONS[String(onUpdate)], postgres),
})

export const postgres: SchemaDialect = {
  defaultActions: ['no action'],
  ignoresCase: { tables: false, columns: false },
  countsEveryKey: false,
  parseType,

  misfit(column, isKey) {
    const sqlType = column.type === 'timestamp' ? 'timestamptz' : 'timestamp'
    return preciseKey(column, isKey, sqlType, ":column: <> date_trunc('milliseconds', :column:)")
  },

  async read(select) {
    const columns = grouped(await select(COLUMNS))
    const indexes = grouped(await select(INDEXES))
    const foreignKeys = grouped(await select(FOREIGN_KEYS))
    return (await select(TABLES)).map(([oid, name, kind, comment]): Table => {
      const own = indexes.get(String(oid)) ?? []
      const primary = own.find(([, isPrimary]) => isPrimary === 't')
      return {
        name: String(name),
        view: kind === 'v' || kind === 'm',
        comment: textOrNothing(comment),
        columns: columns.get(String(oid))?.map(toColumn) ?? [],
        key: list(primary?.[3]),
        keyName: textOrNothing(primary?.[0]),
        indexes: own
          .filter((index) => index !== primary)
          .map(([index, , unique, names]) => ({ name: String(index), columns: list(names), unique: unique === 't' })),
        foreignKeys: foreignKeys.get(String(oid))?.map(toForeignKey) ?? [],
      }
    })
  },

  stored(column) {
    const kept = { ...column, unsigned: undefined }
    // Models read and write a time the same way with a zone and without.
    if (isTime(column)) return { ...kept, type: 'datetime' }
    return column.type === 'binary' ? { ...kept, length: undefined } : kept
  },
}
