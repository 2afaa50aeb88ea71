import type { ColumnType } from '../../../database/dialects/grammar.ts'
import { VarveError } from '../../../support/errors.ts'
import type { Geometry } from './geojson.ts'
import type {
  ColumnOptions,
  CommonOptions,
  Conversion,
  DecimalOptions,
  IntegerOptions,
  NumberOptions,
  SpatialOptions,
  TextOptions,
  TimeOptions,
} from './options.ts'

/** A column as it is declared. `Value` is the type of its property. */
export interface Column<Value = unknown, Type extends ColumnType = ColumnType> {
  readonly type: Type
  readonly options: ColumnOptions
  readonly '~value'?: [Value]
}

type Options<Value, Extra = unknown> = Omit<CommonOptions<Value>, keyof Extra> & Extra
type Nullable = { nullable: true }

interface Builder<Type extends ColumnType, Value, Extra = unknown> {
  (options: Options<Value, Extra> & Nullable): Column<Value | null, Type>
  (options?: Options<Value, Extra>): Column<Value, Type>
}

interface SpatialBuilder<Type extends ColumnType> {
  <Shape extends Geometry['type'] = Geometry['type']>(
    options: Options<Geometry<NoInfer<Shape>>, SpatialOptions<Shape>> & Nullable,
  ): Column<Geometry<NoInfer<Shape>> | null, Type>
  <Shape extends Geometry['type'] = Geometry['type']>(
    options?: Options<Geometry<NoInfer<Shape>>, SpatialOptions<Shape>>,
  ): Column<Geometry<NoInfer<Shape>>, Type>
}

interface Columns {
  /** An `int` primary key that the database counts up. */
  id: Builder<'int', number, IntegerOptions>
  smallint: Builder<'smallint', number, IntegerOptions>
  int: Builder<'int', number, IntegerOptions>
  bigint: Builder<'bigint', bigint, IntegerOptions>
  /** Exact, so its value is text: `'19.90'`. */
  decimal: Builder<'decimal', string, DecimalOptions>
  float: Builder<'float', number, NumberOptions>
  double: Builder<'double', number, NumberOptions>
  string: Builder<'string', string, TextOptions>
  text: Builder<'text', string, TextOptions>
  boolean: Builder<'boolean', boolean>
  uuid: Builder<'uuid', string>
  /** A day in no time zone, so its value is text: `'2024-05-01'`. */
  date: Builder<'date', string, TimeOptions<string>>
  datetime: Builder<'datetime', Date, TimeOptions<Date>>
  timestamp: Builder<'timestamp', Date, TimeOptions<Date>>
  /** A `datetime` that is set when the row is inserted. */
  createdAt: Builder<'datetime', Date, TimeOptions<Date>>
  /** A `datetime` that is set whenever the row is written. */
  updatedAt: Builder<'datetime', Date, TimeOptions<Date>>
  binary: Builder<'binary', Buffer, Pick<TextOptions, 'minLength' | 'maxLength'>>
  geometry: SpatialBuilder<'geometry'>
  geography: SpatialBuilder<'geography'>
  json<Value = unknown>(options: Options<NoInfer<Value>> & Nullable): Column<NoInfer<Value> | null, 'json'>
  json<Value = unknown>(options?: Options<NoInfer<Value>>): Column<NoInfer<Value>, 'json'>
  enum<const Value extends string>(
    values: readonly Value[],
    options: Options<NoInfer<Value>> & Nullable,
  ): Column<Value | null, 'enum'>
  enum<const Value extends string>(values: readonly Value[], options?: Options<NoInfer<Value>>): Column<Value, 'enum'>
  /** A type that Varve does not know. Its values pass to and from the driver as they are: text, on PostgreSQL. */
  native<Value = string>(
    sqlType: string,
    options: Options<NoInfer<Value>> & Nullable,
  ): Column<NoInfer<Value> | null, 'native'>
  native<Value = string>(sqlType: string, options?: Options<NoInfer<Value>>): Column<NoInfer<Value>, 'native'>
  /**
   * A column with values of your own. The options and rules of `stored` are in terms of what is stored.
   *
   * @example
   * column.custom(column.string({ maxLength: 1, default: 'N' }), {
   *   toDatabase: (value: boolean) => (value ? 'Y' : 'N'),
   *   fromDatabase: (stored) => stored === 'Y',
   * })
   */
  custom<Value, Stored, Type extends ColumnType = ColumnType>(
    stored: Column<Stored, Type>,
    conversion: Conversion<Value, NoInfer<NonNullable<Stored>>>,
  ): Column<Value | Extract<Stored, null>, NoInfer<Type>>
}

const builder =
  (type: ColumnType, defaults: ColumnOptions = {}) =>
  (options: ColumnOptions = {}): Column => {
    if (typeof options === 'object') return { type, options: { ...defaults, ...options } }
    throw new VarveError('E_TABLE_INVALID', `The options of a column go in an object, as in { maxLength: 20 }.`)
  }

const SPATIAL = { srid: 4326, dimensions: 2 } as const

/**
 * The columns of a table model.
 *
 * @example
 * columns: { id: column.id(), title: column.string({ maxLength: 200 }), publishedAt: column.datetime({ nullable: true }) }
 */
export const column = {
  id: builder('int', { primary: true, generated: true }),
  smallint: builder('smallint'),
  int: builder('int'),
  bigint: builder('bigint'),
  decimal: builder('decimal', { precision: 10, scale: 2 }),
  float: builder('float'),
  double: builder('double'),
  string: builder('string', { maxLength: 255 }),
  text: builder('text'),
  boolean: builder('boolean'),
  uuid: builder('uuid'),
  date: builder('date'),
  datetime: builder('datetime'),
  timestamp: builder('timestamp'),
  createdAt: builder('datetime', { auto: 'created' }),
  updatedAt: builder('datetime', { auto: 'updated' }),
  binary: builder('binary'),
  geometry: builder('geometry', SPATIAL),
  geography: builder('geography', SPATIAL),
  json: builder('json'),
  enum: (values: readonly string[], options?: ColumnOptions) => builder('enum', { values })(options),
  native: (sqlType: string, options?: ColumnOptions) => builder('native', { sqlType })(options),
  custom: ({ type, options }: Column, conversion: Conversion<unknown, unknown>) =>
    builder(type, options)({ conversion }),
} as Columns
