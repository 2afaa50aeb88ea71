import { parseTime, toSqlTime } from '../../../database/datetime.ts'
import { readDecimal, toDecimal } from '../../../database/decimal.ts'
import type { ColumnType } from '../../../database/dialects/grammar.ts'
import { isGeometry } from './geojson.ts'
import type { ColumnOptions } from './options.ts'

/** The values of one type. None of the functions sees null. */
export interface Codec {
  /** Completes "must be". */
  readonly expected: string
  /** What the driver sends is the value already if `typeof` gives this. */
  readonly primitive?: 'number' | 'string'
  /** The value that something given by a caller stands for, or `undefined` if it is not of this type. */
  parse(given: unknown): unknown
  /** A parsed value as a binding, which `decode` can read back. */
  encode?(value: never): unknown
  /** What any of the drivers sends, as a value. */
  decode(stored: never): unknown
}

const numeral = (given: unknown): string =>
  ['string', 'number', 'bigint'].includes(typeof given) ? String(given).trim() : ''

const integer: Codec = {
  expected: 'a whole number',
  primitive: 'number',
  parse(given) {
    const value = typeof given !== 'number' && /^[+-]?\d+$/.test(numeral(given)) ? Number(given) : given
    return Number.isSafeInteger(value) ? value : undefined
  },
  decode: Number,
}

const bigint: Codec = {
  expected: 'a whole number',
  parse(given) {
    if (typeof given === 'number' ? !Number.isSafeInteger(given) : !/^[+-]?\d{1,20}$/.test(numeral(given)))
      return undefined
    return BigInt(numeral(given))
  },
  decode: BigInt,
}

const real: Codec = {
  expected: 'a number',
  primitive: 'number',
  parse: (given) => (toDecimal(numeral(given), 0) && Number.isFinite(Number(given)) ? Number(given) : undefined),
  decode: Number,
}

// PostgreSQL cannot store NUL, and no database half of a character.
const UNSTORABLE = /[\0\p{Surrogate}]/u

const text: Codec = {
  expected: 'text',
  primitive: 'string',
  parse: (given) =>
    typeof given === 'string' ? (UNSTORABLE.test(given) ? undefined : given) : numeral(given) || undefined,
  decode: String,
}

const BOOLEANS = new Map<unknown, boolean>([
  ...[true, 1, '1', 'true', 'on', 'yes'].map((value) => [value, true] as const),
  ...[false, 0, '0', 'false', 'off', 'no'].map((value) => [value, false] as const),
])

const boolean: Codec = {
  expected: 'true or false',
  parse: (given) => BOOLEANS.get(typeof given === 'string' ? given.toLowerCase() : given),
  encode: Number,
  decode: (stored: unknown) => (Buffer.isBuffer(stored) ? stored[0] !== 0 : (BOOLEANS.get(stored) ?? stored !== 'f')),
}

const uuid: Codec = {
  expected: 'a UUID',
  parse: (given) =>
    typeof given === 'string' && /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(given)
      ? given.toLowerCase()
      : undefined,
  decode: (stored) => String(stored).toLowerCase(),
}

const date: Codec = {
  expected: 'a date such as 2024-05-01',
  parse: (given) => (typeof given === 'string' && given.length === 10 && time.parse(given) ? given : undefined),
  decode: (stored: string | number | Date) =>
    (typeof stored === 'string' ? stored : new Date(stored).toISOString()).slice(0, 10),
}

const time: Codec = {
  expected: 'a date and time',
  parse(given) {
    const value = typeof given === 'string' ? parseTime(given) : given
    return value instanceof Date && value.getUTCFullYear() >= 1 && value.getUTCFullYear() <= 9999 ? value : undefined
  },
  encode: toSqlTime,
  decode: (stored: string | number | Date) => (typeof stored === 'string' && parseTime(stored)) || new Date(stored),
}

/** JSON would make `{}` or null of these. */
function refuseLoss(_key: string, value: unknown): unknown {
  if (value instanceof Map || value instanceof Set || (typeof value === 'number' && !Number.isFinite(value)))
    throw new TypeError('No JSON')
  return value
}

const json: Codec = {
  expected: 'a JSON value',
  parse(given) {
    try {
      return JSON.stringify(given, refuseLoss) === undefined ? undefined : given
    } catch {
      return undefined
    }
  },
  encode: JSON.stringify,
  // SQLite turns the text of a number into a number.
  decode: (stored: unknown) => (typeof stored === 'string' ? JSON.parse(stored) : structuredClone(stored)),
}

// Copied both ways, so that a change in place is seen as a change.
const binary: Codec = {
  expected: 'binary data',
  parse: (given) => (Buffer.isBuffer(given) ? given : given instanceof Uint8Array ? Buffer.from(given) : undefined),
  encode: (value: Buffer) => Buffer.from(value),
  decode: (stored: string | Buffer) =>
    typeof stored === 'string' && stored.startsWith('\\x') ? Buffer.from(stored.slice(2), 'hex') : Buffer.from(stored),
}

const native: Codec = {
  expected: 'text, a number or binary data',
  parse: (given) => (typeof given === 'number' ? given : (text.parse(given) ?? binary.parse(given))),
  decode: (stored) => stored,
}

const decimal = ({ scale = 0 }: ColumnOptions): Codec => ({
  expected: 'a number',
  parse: (given) => toDecimal(numeral(given), scale),
  decode: (stored) => readDecimal(stored, scale),
})

const enumeration = ({ values = [] }: ColumnOptions): Codec => ({
  ...text,
  expected: `one of: ${values.join(', ')}`,
  parse: (given) => values.find((value) => value === given),
})

const spatial = ({ shape, dimensions = 2 }: ColumnOptions): Codec => ({
  ...json,
  expected: `a GeoJSON ${shape ?? 'geometry'} in ${dimensions} dimensions`,
  parse: (given) => (isGeometry(given, dimensions) && given.type === (shape ?? given.type) ? given : undefined),
})

const CODECS: Record<ColumnType, Codec | ((options: ColumnOptions) => Codec)> = {
  ...{ smallint: integer, int: integer, bigint, decimal, float: real, double: real, boolean },
  ...{ string: text, text, uuid, enum: enumeration, date, datetime: time, timestamp: time },
  ...{ json, binary, native, geometry: spatial, geography: spatial },
}

export function codecFor(type: ColumnType, options: ColumnOptions): Codec {
  const codec = CODECS[type]
  return typeof codec === 'function' ? codec(options) : codec
}
