import type { NamingScheme } from '../../database/config.ts'
import { pascalCase } from '../../support/names.ts'
import { nameToWrite } from '../diff/names.ts'
import { type Column, type Index, isInteger, isTime } from '../schema.ts'
import { Code, call, indent, literal } from '../source.ts'
import { type Plan, propertiesFor } from './plan.ts'
import type { RelationSource } from './relations.ts'

const WIDTH = 120

function defaultOptions(column: Column): object | undefined {
  const { default: initial, type } = column
  if (initial === undefined || initial === 'now') return { default: initial }
  if ('sql' in initial) return { defaultSql: initial.sql }
  const { value } = initial
  if (type === 'json') return value === 'null' ? { defaultSql: "'null'" } : { default: JSON.parse(value) }
  if (isTime(column)) return { default: new Code(call('new Date', `${value.replace(' ', 'T')}Z`)) }
  if (type === 'boolean') return { default: value === 'true' }
  if (type === 'bigint' && /^-?\d+$/.test(value)) return { default: BigInt(value) }
  if (type === 'bigint' || column.values?.includes(value) === false)
    return { defaultSql: `'${value.replaceAll("'", "''")}'` }
  return { default: isInteger(column) || type === 'float' || type === 'double' ? Number(value) : value }
}

/** `column.string({ maxLength: 160 })`. `placed` holds the options that come from its table. */
function columnSource(column: Column, placed: { name?: string | undefined; primary?: boolean | undefined }): string {
  const { type, length, precision, scale, values, sqlType, shape, srid, dimensions, comment } = column
  const isId = type === 'int' && column.generated && placed.primary
  const options = {
    ...placed,
    primary: (!isId && placed.primary) || undefined,
    generated: (!isId && column.generated) || undefined,
    unsigned: column.unsigned || undefined,
    maxLength: length,
    precision: isTime(column) && precision === 3 ? undefined : precision,
    ...{ scale, shape, srid, dimensions },
    // An enum type of PostgreSQL's would not be there in another database.
    sqlType: type === 'native' || type === 'enum' ? undefined : sqlType,
    nullable: column.nullable || undefined,
    ...defaultOptions(column),
    readOnly: column.computed || undefined,
    comment,
  }
  const first = type === 'native' ? [sqlType] : values ? [values] : []
  return call(`column.${isId ? 'id' : type}`, ...first, options)
}

/** A property whose options go on lines of their own if it is too long for one. */
function entry(name: string, source: string): string[] {
  const line = `${name}: ${source},`
  const [, head, options] = /^(.*?\{) (.*) \}\),$/.exec(line) ?? []
  if (line.length + 4 <= WIDTH || !options) return [line]
  const items = options.match(/(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|\[[^\]]*\]|[^,])+/g) ?? []
  return [head as string, ...indent(items.map((item) => `${item.replace(/^ /, '')},`)), '}),']
}

const section = (opening: string, lines: string[], closing: string) =>
  lines.length > 0 ? [opening, ...indent(lines), closing] : []

export function modelSource(
  plan: Plan,
  relations: readonly RelationSource[],
  naming: Required<NamingScheme>,
  connection?: string,
): string {
  const { name, view, comment, columns, key, indexes } = plan.table
  const indexName = (index: Index) => nameToWrite(name, index)
  const single = (column: Column, unique: boolean) =>
    indexes.find((index) => index.unique === unique && index.columns.length === 1 && index.columns[0] === column.name)
  const onColumns = new Set(columns.flatMap((column) => [single(column, true), single(column, false)]))

  const columnLines = columns.flatMap((column) => {
    const property = plan.properties.get(column.name) as string
    const [unique, index] = [single(column, true), single(column, false)].map(
      (each) => each && (indexName(each) ?? true),
    )
    const primary = key.length === 1 && key[0] === column.name
    const placed = { name: naming.column(property) === column.name ? undefined : column.name, primary, unique, index }
    return entry(property, columnSource(column, placed))
  })
  const indexLines = indexes
    .filter((index) => !onColumns.has(index))
    .map(
      (index) =>
        `${literal({ columns: propertiesFor(plan, index.columns), unique: index.unique || undefined, name: indexName(index) })},`,
    )
  const settings = {
    table: name,
    view: view || undefined,
    comment,
    key: key.length > 1 ? propertiesFor(plan, key) : undefined,
  }
  const imports = [...new Set(['column', 'TableModel', ...relations.map(({ kind }) => kind)])].sort((a, b) =>
    a.localeCompare(b),
  )

  return [
    `import { ${imports.join(', ')} } from 'varve'`,
    '',
    `export default class ${pascalCase(plan.model)}Model extends TableModel({`,
    ...indent([
      ...Object.entries(settings).flatMap(([setting, value]) =>
        value === undefined ? [] : `${setting}: ${literal(value)},`,
      ),
      ...section('columns: {', columnLines, '},'),
      ...section('indexes: [', indexLines, '],'),
      ...section(
        'relations: {',
        relations.flatMap((relation) => entry(relation.name, relation.source)),
        '},',
      ),
    ]),
    connection === undefined ? '}) {}' : `}) {\n  connection = ${literal(connection)}\n}`,
    '',
  ].join('\n')
}
