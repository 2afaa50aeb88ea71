import type { Knex } from 'knex'
import type { Dictionary } from '../../support/objects.ts'
import type { Client, ClientClass } from '../knex-internals.ts'
import type { ColumnType, Grammar } from './grammar.ts'

export type DialectName = 'sqlite' | 'postgres' | 'mysql' | 'mssql'

export type Row = unknown[]

export interface Result {
  names: string[]
  /** The types of the columns whose values the driver has left as text. */
  types?: (ColumnType | undefined)[]
  rows: Row[]
  /** How many rows a write touched. */
  count?: number
  insertId?: unknown
}

/** Reads without knex's runner and pool, or returns `undefined` if that is not safe right now. */
export type DirectReader = (sql: string, bindings: readonly unknown[]) => Row[] | undefined

export interface Adaptation {
  readonly Client?: ClientClass
  readonly readDirectly?: DirectReader
  /** Takes the place of knex's stream, or is `false` where that would gather every row in memory. */
  readonly stream?: false | ((sql: string, bindings: readonly unknown[]) => AsyncIterable<Row>)
}

/** Everything that differs between databases. */
export interface Dialect {
  readonly name: DialectName
  /** The URL schemes, knex clients and driver names that mean this database. */
  readonly aliases: readonly string[]
  /** The knex client, and the package that it loads. */
  readonly client: string
  readonly driver: string
  parseUrl(url: string): Knex.Config['connection']
  /** Adds our defaults to a knex config. */
  configure(config: Knex.Config, pathBase: string): Knex.Config
  /** Mends a client's behaviour, whether we made it or it was injected. */
  adapt?(client: Client): Adaptation
  /** The driver's options for rows as arrays, with no value rounded or moved to another time zone. */
  readonly readOptions: Dictionary
  result(response: unknown, fields: unknown): Result
  readonly grammar: Grammar
}
