import { type Column, type Default, isInteger, isSpatial, isTime } from '../schema.ts'
import { Code, call, literal } from '../source.ts'

const METHODS: Partial<Record<string, string>> = { int: 'integer', bigint: 'bigInteger', json: 'jsonb' }

function typeSource(column: Column): string {
  const { name, type, length, precision, scale, values, sqlType } = column
  if (column.generated) return call(type === 'bigint' ? 'bigIncrements' : 'increments', name)
  if (sqlType !== undefined) return call('specificType', name, sqlType)
  if (isSpatial(column)) {
    const exact = `${type}(${column.shape ?? 'Geometry'}${column.dimensions === 3 ? 'Z' : ''}, ${column.srid})`
    return call('specificType', name, new Code(`dialect === 'postgres' ? ${literal(exact)} : 'json'`))
  }
  if (isTime(column))
    return call(type, name, { useTz: type === 'datetime' ? false : undefined, precision: precision ?? 3 })
  return call(METHODS[type] ?? type, name, values ?? length ?? precision, scale)
}

export function defaultSource(initial: Default | undefined, column: Column): unknown {
  const { type, onUpdate } = column
  // knex has no other place for it.
  if (onUpdate) {
    const text =
      initial === 'now'
        ? onUpdate
        : initial === undefined
          ? 'null'
          : 'sql' in initial
            ? initial.sql
            : `'${initial.value}'`
    return new Code(call('db.raw', `${text} on update ${onUpdate}`))
  }
  if (initial === undefined) return undefined
  if (initial === 'now') return new Code('db.fn.now()')
  if ('sql' in initial) return new Code(call('db.raw', /^['(]/.test(initial.sql) ? initial.sql : `(${initial.sql})`))
  if (type === 'boolean') return initial.value === 'true'
  const isNumber = isInteger(column)
    ? Number.isSafeInteger(Number(initial.value))
    : type === 'float' || type === 'double'
  return isNumber ? Number(initial.value) : initial.value
}

/** `table.string('title', 200).notNullable()` */
export function columnSource(column: Column): string {
  const { generated, unsigned, nullable, comment, collation } = column
  const initial = defaultSource(column.default, column)
  const modifiers = [
    unsigned && !generated && !/unsigned/i.test(column.sqlType ?? '') && 'unsigned()',
    !nullable && !generated && 'notNullable()',
    initial !== undefined && call('defaultTo', initial),
    comment && call('comment', comment),
    collation && call('collate', collation),
  ]
  return ['table', typeSource(column), ...modifiers].filter(Boolean).join('.')
}

/** What the rows that are there get in a new column that takes no null and has no default. */
export function filler(column: Column): Default | undefined {
  const { type, values } = column
  if (column.nullable || column.default || column.generated) return undefined
  if (isTime(column) || type === 'date') return 'now'
  if (isInteger(column) || ['decimal', 'float', 'double'].includes(type)) return { value: '0' }
  const blanks = {
    string: '',
    text: '',
    binary: '',
    boolean: 'false',
    json: '{}',
    enum: values?.[0],
    uuid: '00000000-0000-0000-0000-000000000000',
  }
  const value = blanks[type as keyof typeof blanks]
  return value === undefined ? undefined : { value }
}
