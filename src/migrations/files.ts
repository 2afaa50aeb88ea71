import type { Knex } from 'knex'
import { importFile } from '../bundles/import-file.ts'
import { SOURCES } from '../bundles/sources.ts'
import type { Application } from '../container/services.ts'
import { OPTIONS } from '../database/database.ts'
import type { DialectName } from '../database/dialects/dialect.ts'
import { toError, VarveError } from '../support/errors.ts'

/**
 * The second argument of `up` and `down`.
 *
 * @example
 * export const up = (db: Knex, { table }: MigrationContext) => db.raw('analyze ??', [table('posts')])
 */
export interface MigrationContext {
  readonly dialect: DialectName
  /** A table's name with the connection's prefix, for raw SQL. The builders add the prefix themselves. */
  table(name: string): string
}

export type Direction = 'up' | 'down'

export interface MigrationFile extends Partial<Record<Direction, (db: Knex, context: MigrationContext) => unknown>> {
  readonly bundle: string
  /** What the bundle calls itself. It is recorded under this, whatever the list calls it. */
  readonly owner: string
  readonly name: string
  readonly file: string
  readonly connection: string
  readonly inTransaction: boolean
}

/** The migrations in the order in which they run. A bundle that is listed twice has them once. */
export async function loadMigrations(app: Application): Promise<MigrationFile[]> {
  const { layers, stack } = app[SOURCES]
  const found = new Map<string, MigrationFile>()
  for (const { bundle, name, file } of layers.all('migrations')) {
    const owner = stack.get(bundle).ownAlias
    const twin = found.get(`${owner}/${name}`)
    if (twin?.file === file) continue
    const invalid = (problem: string, hint?: string) =>
      new VarveError('E_MIGRATION_INVALID', problem, { bundle, file, hint })
    if (twin)
      throw invalid(`This migration would be recorded under the same name as ${twin.file}.`, 'Rename one of them.')

    const exported = await importFile(app, { bundle, file })
    const {
      up,
      down,
      config,
      connection = app.database.default,
    } = (exported.up ? exported : (exported.default ?? {})) as Exports
    if (typeof up !== 'function') throw invalid('A migration must export the function up(db).')
    try {
      app.database[OPTIONS](connection)
    } catch (error) {
      throw invalid(toError(error).message)
    }
    found.set(`${owner}/${name}`, {
      bundle,
      owner,
      name,
      file,
      up,
      down,
      connection,
      inTransaction: config?.transaction !== false,
    })
  }
  return [...found.values()]
}

type Exports = Partial<Pick<MigrationFile, Direction | 'connection'>> & { config?: { transaction?: boolean } }
