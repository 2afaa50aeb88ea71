import type { Geometry } from './geojson.ts'

export interface CommonOptions<Value> {
  /** The name in the database, if it is not the one that the naming scheme gives. */
  name?: string
  nullable?: boolean
  /** A value, which is also the database's default, or a function, which the database knows nothing of. */
  default?: Value | null | (() => Value | null)
  /** A default that the database works out, such as `gen_random_uuid()`. */
  defaultSql?: string
  /** Part of the primary key. */
  primary?: boolean
  /** `true`, or the name of the constraint. */
  unique?: boolean | string
  /** `true`, or the name of the index. */
  index?: boolean | string
  /** Left out of JSON, and not fillable unless it says so. */
  hidden?: boolean
  /** Whether `fill()` and `rules()` take it from raw input. */
  fillable?: boolean
  /** The database computes it, so it is read and never written. */
  readOnly?: boolean
  /** Refuses null and blank text. With `false`, a form may leave text blank. */
  required?: boolean
  /** The only values allowed. */
  oneOf?: readonly Value[]
  /** The column's earlier name in the database, so that a migration renames it. */
  formerName?: string
  comment?: string
  /** The exact type for migrations, where the usual one will not do: `char(2)`, `mediumtext`. */
  sqlType?: string
}

export interface NumberOptions {
  min?: number | bigint | string
  max?: number | bigint | string
  unsigned?: boolean
}

export interface IntegerOptions extends NumberOptions {
  /** The database counts it up. */
  generated?: boolean
}

export interface DecimalOptions extends NumberOptions {
  /** Digits in all: 10 by default. */
  precision?: number
  /** Digits after the point: 2 by default. */
  scale?: number
}

export interface TextOptions {
  minLength?: number
  /** In characters: 255 by default for `string`. */
  maxLength?: number
  email?: boolean
  /** An http or https URL. */
  url?: boolean
  pattern?: RegExp
  startsWith?: string
  endsWith?: string
}

export interface TimeOptions<Value> {
  default?: Value | 'now' | null | (() => Value | null)
  min?: Value
  max?: Value
  /** Set when the row is inserted, or whenever it is written. */
  auto?: 'created' | 'updated'
  /** Digits after the seconds, for migrations: 3 by default. */
  precision?: number
}

export interface SpatialOptions<Shape extends Geometry['type'] = Geometry['type']> {
  /** The one kind of geometry allowed. */
  shape?: Shape
  /** 4326 by default. */
  srid?: number
  /** 2 by default. */
  dimensions?: 2 | 3
}

/** How a custom column's values turn into those of the column that stores them, and back. Neither sees null. */
export interface Conversion<Value, Stored> {
  toDatabase(value: Value): Stored
  fromDatabase(stored: Stored): Value
}

/** The options of any column. */
export interface ColumnOptions
  extends CommonOptions<unknown>,
    Omit<IntegerOptions & DecimalOptions, 'min' | 'max'>,
    TextOptions,
    SpatialOptions,
    Omit<TimeOptions<unknown>, 'default'> {
  /** The values of an enum. */
  values?: readonly string[]
  conversion?: Conversion<unknown, unknown>
}

export const COLUMN_OPTIONS = `name nullable default defaultSql primary unique index hidden fillable readOnly required
  oneOf formerName comment sqlType min max unsigned generated precision scale minLength maxLength email url pattern
  startsWith endsWith auto shape srid dimensions values conversion`.split(/\s+/)
