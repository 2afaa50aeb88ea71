import type { Knex } from 'knex'

/** How table models name what is not named outright. */
export interface NamingScheme {
  /** The table of a model, from its short name. */
  table?(model: string): string
  /** The column of a property. */
  column?(property: string): string
}

export type Naming = 'snake_case' | 'camelCase' | 'PascalCase' | NamingScheme

/** A knex config, or `url` or `instance` in place of its `client` and `connection`. */
export interface ConnectionOptions extends Knex.Config {
  url?: string
  instance?: () => Knex
  /** Put before the table names of table models. */
  prefix?: string
  naming?: Naming
}

export type ConnectionConfig = string | ConnectionOptions | (() => Knex)

/** The shape of `config/database.ts`. */
export interface DatabaseConfig {
  default?: string
  connections?: Record<string, ConnectionConfig | undefined | false>
}
