import { parseTime, toSqlTime } from '../database/datetime.ts'
import { toDecimal } from '../database/decimal.ts'
import { type Default, isInteger, isTime, type Type } from './schema.ts'

const NOW = /^((current_timestamp|current_date|localtimestamp|now|curdate)(\(\d?\))?|date(time)?\('now'\))$/i
const STRING = /^'((?:[^'\\]|''|\\.)*)'$/s

/** JSON with its keys in order, since PostgreSQL keeps them in an order of its own. */
function sortedJson(text: string): string | undefined {
  const sort = (_: string, value: unknown) =>
    value?.constructor === Object
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value
  try {
    return JSON.stringify(JSON.parse(text), sort)
  } catch {
    return undefined
  }
}

function spell(text: string, column: Type): string | undefined {
  if (column.type === 'boolean')
    return /^(1|t|true)$/i.test(text) ? 'true' : /^(0|f|false)$/i.test(text) ? 'false' : undefined
  if (isInteger(column) || column.type === 'decimal') return toDecimal(text, column.scale ?? 0)
  if (column.type === 'float' || column.type === 'double') return toDecimal(text, 0) && String(Number(text))
  if (column.type === 'json') return sortedJson(text)
  if (!isTime(column) && column.type !== 'date') return column.type === 'binary' ? undefined : text
  const time = parseTime(text)
  return time && toSqlTime(time).slice(0, column.type === 'date' ? 10 : undefined)
}

/** A constant default. One that its column's type cannot read, such as a zero date, is kept as SQL. */
export function valueDefault(text: string, column: Type): Default {
  const value = spell(text, column)
  return value === undefined ? { sql: `'${text.replaceAll("'", "''")}'` } : { value }
}

/** A default as a database reports it. `readEscapes` is for a database where a backslash means something. */
export function parseDefault(sql: unknown, column: Type, readEscapes?: (text: string) => string): Default | undefined {
  if (sql === null || sql === undefined) return undefined
  const bare = String(sql)
    .trim()
    .replace(/^\(([^()]*|[^()]*\([^()]*\))\)$/s, '$1')
    .replace(/::[\w ".]+(\([\d,]+\))?[\w ]*(\[\])*$/, '')
  if (/^null$/i.test(bare)) return undefined
  if (NOW.test(bare) && (isTime(column) || column.type === 'date')) return 'now'
  const text = (readEscapes ? STRING : /^'((?:[^']|'')*)'$/s).exec(bare)?.[1]
  if (text !== undefined) return valueDefault(readEscapes ? readEscapes(text) : text.replaceAll("''", "'"), column)
  const [, bits, constant] = /^(b')?([+-]?[\d.]+(?:e[+-]?\d+)?|true|false)'?$/i.exec(bare) ?? []
  if (constant === undefined || (bits && column.type !== 'boolean')) return { sql: String(sql) }
  return valueDefault(isInteger(column) ? constant.replace(/^true$/i, '1').replace(/^false$/i, '0') : constant, column)
}
