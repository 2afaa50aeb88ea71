import { readDecimal } from '../../database/decimal.ts'
import { codecFor } from '../../models/table/columns/codecs.ts'
import { sqlite } from '../../schema/dialects/sqlite.ts'
import { isInteger, isTime, type Type } from '../../schema/schema.ts'
import { VarveError } from '../../support/errors.ts'

/** Gives a value in the form of its column's new type. `column` is for the error. */
export type Converter = (value: unknown, column: string) => unknown

/** SQLite keeps a value as it is when its column gets another type. This converts it or refuses, as other databases do. */
export function converter(from: string, to: string): Converter {
  const [before, after] = [sqlite.parseType(from), sqlite.parseType(to)]
  return (value, column) => {
    const result = value === null ? null : converted(value, before, after)
    if (result !== undefined) return result
    throw new VarveError('E_MIGRATION_FAILED', `${column} holds "${value}", which is no ${to}.`)
  }
}

function converted(stored: unknown, from: Type, to: Type): unknown {
  const value = from.type === 'decimal' ? readDecimal(stored, from.scale ?? 0) : stored
  if (to.type === 'decimal' || isInteger(to)) return toNumber(value, to)
  if (to.type === 'boolean' && typeof value !== 'string') return BigInt(Number(value) !== 0)
  if (from.type === 'binary' && ['string', 'text'].includes(to.type))
    return converted(String(value), { type: 'text' }, to)
  if (to.type === 'string' && [...String(value)].length > (to.length ?? Infinity)) return undefined
  // A time that is a number may count seconds or milliseconds, and is let be.
  if (typeof value !== 'string' || ['string', 'text', 'native'].includes(to.type)) return value
  if (to.type === 'binary') return Buffer.from(value)
  if (to.type === 'json') return isJson(value) ? value : undefined
  const codec = codecFor(to.type, {})
  const parsed = codec.parse(to.type === 'date' && isTime(from) ? value.slice(0, 10) : value)
  return parsed !== undefined && codec.encode ? codec.encode(parsed as never) : parsed
}

function toNumber(value: unknown, { scale = 0 }: Type): string | undefined {
  const digits = codecFor('decimal', { scale: scale + 1 }).parse(value) as string | undefined
  if (digits === undefined) return undefined
  const [whole, fraction = ''] = digits.split('.')
  const tenths = BigInt(whole + fraction.slice(0, scale + 1))
  return readDecimal(`${(tenths + (tenths < 0n ? -5n : 5n)) / 10n}e-${scale}`, scale)
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text)
    return true
  } catch {
    return false
  }
}
