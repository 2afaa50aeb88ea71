import type { Knex } from 'knex'
import { type Dictionary, isPlainObject } from '../../support/objects.ts'

/** The parts of a database server's URL. Its query string holds options for the driver, as JSON or as text. */
export function parseServerUrl(text: string): { address: Dictionary; options: Dictionary } {
  const url = new URL(text)
  const address = {
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port) || undefined,
    user: decodeURIComponent(url.username),
    password: decodeURIComponent(url.password),
    database: decodeURIComponent(url.pathname.slice(1)),
  }
  return { address, options: Object.fromEntries([...url.searchParams].map(([key, value]) => [key, parse(value)])) }
}

function parse(value: string): unknown {
  try {
    return JSON.parse(value)
  } catch {
    return value
  }
}

/** Lays a config over defaults for the driver. Idle connections close, so none goes stale behind a firewall. */
export function withDefaults(config: Knex.Config, defaults: Dictionary): Knex.Config {
  const { connection } = config
  return {
    ...config,
    connection: isPlainObject(connection) ? { ...defaults, ...connection } : connection,
    pool: { min: 0, ...config.pool },
  } as Knex.Config
}
