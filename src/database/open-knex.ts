import { createRequire } from 'node:module'
import type { Knex } from 'knex'
import { suggest, toError, VarveError } from '../support/errors.ts'
import type { Reporter } from '../support/logger.ts'
import type { ConnectionOptions } from './config.ts'
import type { Dialect } from './dialects/dialect.ts'
import { mssql } from './dialects/mssql.ts'
import { mysql } from './dialects/mysql.ts'
import { postgres } from './dialects/postgres.ts'
import { sqlite } from './dialects/sqlite.ts'

const require = createRequire(import.meta.url)
const DIALECTS = [sqlite, postgres, mysql, mssql]

export interface Surroundings {
  readonly pathBase: string
  readonly log: Reporter
}

const invalid = (name: string, problem: string, hint?: string) =>
  new VarveError('E_CONNECTION_INVALID', `The database connection "${name}" ${problem}.`, {
    hint: [hint, 'See config/database.ts and DATABASE_URL.'].filter(Boolean).join(' '),
  })

function dialectNamed(client: string, name: string): Dialect {
  const dialect = DIALECTS.find(({ aliases }) => aliases.includes(client))
  if (dialect) return dialect
  const known = DIALECTS.flatMap(({ aliases }) => aliases)
  throw invalid(name, `is for "${client}", which is not a database that Varve knows`, suggest(client, known))
}

/** Makes the knex instance of a connection. This is where knex and the driver are loaded. */
export function openKnex(name: string, options: ConnectionOptions, app: Surroundings): [Knex, Dialect] {
  const { url, instance, prefix: _prefix, naming: _naming, ...config } = options
  const sources = (['url', 'connection', 'instance'] as const).filter((key) => options[key])
  if (sources.length > 1) {
    const hint = 'Config files are merged, so set the one that is not meant to null.'
    throw invalid(name, `has both \`${sources.join('` and `')}\``, hint)
  }
  if (instance) {
    const knex = instance()
    if (!knex?.client?.driverName) throw invalid(name, 'is a function that did not return a knex instance')
    return [knex, dialectNamed(knex.client.driverName, name)]
  }

  const connection = url?.trim() ?? config.connection
  const scheme = /^([a-z][a-z\d-]*):/i.exec(String(connection))?.[1]?.toLowerCase()
  const client = config.client ?? scheme
  // The URL is not shown: it may hold a password.
  if (!client)
    throw invalid(
      name,
      'names no database',
      'Give it a `url` that starts with sqlite:, postgres://, mysql:// or mssql://.',
    )
  const dialect = dialectNamed(typeof client === 'string' ? client : client.prototype.driverName, name)
  if (DIALECTS.some((other) => other !== dialect && other.aliases.includes(scheme ?? ''))) {
    throw invalid(name, `has a ${scheme} URL and a \`client\` for ${dialect.name}`, 'Set `client` to null.')
  }
  requireDriver(dialect, name)

  const report = (level: keyof Reporter) => (message: unknown) => app.log[level]({ connection: name }, String(message))
  const defaults: Knex.Config = {
    // Bound values may be secrets, and error messages reach the logs.
    compileSqlOnError: false,
    log: { warn: report('warn'), error: report('error'), deprecate: report('warn') },
  }
  const settings = typeof connection === 'string' ? parseUrl(connection, dialect, name) : connection
  const chosen = { ...defaults, ...config, client: typeof client === 'string' ? dialect.client : client }
  return [require('knex')(dialect.configure({ ...chosen, connection: settings }, app.pathBase)), dialect]
}

function parseUrl(url: string, dialect: Dialect, name: string): Knex.Config['connection'] {
  try {
    return dialect.parseUrl(url)
  } catch {
    throw invalid(name, 'has a URL that cannot be read', 'Percent-encode any of # / ? % in the password.')
  }
}

function requireDriver({ driver }: Dialect, name: string): void {
  try {
    createRequire(require.resolve('knex'))(driver)
  } catch (cause) {
    const missing = (cause as NodeJS.ErrnoException).code === 'MODULE_NOT_FOUND'
    const problem = missing ? 'is not installed' : `failed to load: ${toError(cause).message}`
    throw new VarveError('E_MISSING_DRIVER', `The database connection "${name}" needs "${driver}", which ${problem}.`, {
      hint: `Run: npm install ${driver}`,
      cause,
    })
  }
}
