import type { Aggregate, ColumnType } from '../../../database/dialects/grammar.ts'
import { type Codec, codecFor } from './codecs.ts'
import type { ColumnOptions } from './options.ts'

/** A column of a model, or an aggregate of one, with the conversions of its values. */
export interface Field extends Readonly<ColumnOptions> {
  readonly property: string
  readonly name: string
  readonly type: ColumnType
  readonly nullable: boolean
  readonly codec: Codec
  /** Its place in a row, and the place of its table in the line of inheritance. */
  readonly position: number
  readonly part: number
  /** The class whose definition holds it. */
  readonly declaredBy: object
  readonly aggregate?: { readonly name: Aggregate; readonly of: Field | undefined }
}

export function createField(source: Omit<Field, 'codec' | 'nullable'> & { nullable?: boolean }): Field {
  return { ...source, nullable: source.nullable ?? false, codec: codecFor(source.type, source) }
}

export const isTime = ({ type }: Field): boolean => type === 'datetime' || type === 'timestamp'

export const isJson = ({ type }: Field): boolean => type === 'json' || type === 'geometry' || type === 'geography'

/** What the database sent, as the value of a property. */
export function decode({ codec, conversion }: Field, stored: unknown): unknown {
  if (stored === null || stored === undefined) return stored
  const value = codec.decode(stored as never)
  return conversion ? conversion.fromDatabase(value) : value
}

/** The value of a property in terms of the column's own type, or `undefined` if it does not fit. */
export function parse({ codec, conversion }: Field, given: unknown): unknown {
  if (given === null || given === undefined) return given
  const value = conversion ? conversion.toDatabase(given) : given
  return value === null ? null : codec.parse(value)
}

/** The value of a property as a binding, or `undefined` if it does not fit. */
export function encode(field: Field, given: unknown): unknown {
  const value = parse(field, given)
  return value === null || value === undefined || !field.codec.encode ? value : field.codec.encode(value as never)
}

/** A copy of a value, by a round trip. One that does not fit its column is given back as it is. */
export const copyOf = (field: Field, value: unknown): unknown => decode(field, encode(field, value)) ?? value

/** The current time as the value of a date or time column. */
export const now = (field: Field, time = new Date()): unknown => decode(field, time)

/** The value that a new entity starts with, or `undefined` if it is still to be given or generated. */
export function initialValue(field: Field): unknown {
  const value = typeof field.default === 'function' ? field.default() : field.default
  if (value === 'now' && (isTime(field) || field.type === 'date')) return now(field)
  // A round trip makes a copy, so no two entities share a default.
  if (value !== undefined) return decode(field, encode({ ...field, conversion: undefined }, value)) ?? value
  return field.nullable && !field.defaultSql && !field.readOnly && !field.generated ? null : undefined
}

/** Text that is the same for equal keys, also between an `int` and a `bigint`. */
export function identify(bindings: readonly unknown[]): string {
  const texts = bindings.map((value) => (Buffer.isBuffer(value) ? value.toString('hex') : String(value)))
  return texts.length === 1 ? (texts[0] as string) : JSON.stringify(texts)
}
