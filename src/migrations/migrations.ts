import { SOURCES } from '../bundles/sources.ts'
import type { Application } from '../container/services.ts'

declare module '../container/services.ts' {
  interface Services {
    readonly migrations: Migrations
  }
}

export interface SeedRun {
  readonly bundle: string
  readonly name: string
}

export interface MigrationRun extends SeedRun {
  readonly connection: string
  /** In a dry run: the SQL, and why it stops short if it does. */
  readonly statements?: readonly string[]
  readonly problem?: string
}

export interface MigrationStatus extends SeedRun {
  readonly connection: string
  /** `partial` stopped halfway. `missing` is recorded, but its file or its bundle is gone. */
  readonly state: 'applied' | 'pending' | 'partial' | 'missing'
  readonly batch: number | undefined
}

export interface MigrateOptions {
  /** The alias of the only bundle to look at. */
  readonly bundle?: string
  readonly dryRun?: boolean
  /** Runs a migration that stopped halfway from its beginning. */
  readonly restart?: boolean
  onEach?(migration: MigrationRun): void
}

export interface RollbackOptions extends MigrateOptions {
  /** How many migrations to undo, in place of the last batch. */
  readonly steps?: number
  /** Needed in production, and beneath a bundle that builds on this one. */
  readonly force?: boolean
}

export interface SeedOptions {
  readonly bundle?: string
  readonly name?: string
  onEach?(seed: SeedRun): void
}

/**
 * The migrations and seeds of the app's bundles.
 *
 * @example
 * await app.migrations.migrate()
 * await app.migrations.seed({ bundle: 'blog' })
 */
export class Migrations {
  readonly #app: Application
  #last: Promise<unknown> = Promise.resolve()

  constructor(app: Application) {
    this.#app = app
  }

  /** Applies what is pending, in bundle order and then by name, and gives what it applied. */
  migrate(options: MigrateOptions = {}): Promise<MigrationRun[]> {
    return this.#inTurn(async () => (await import('./migrator.ts')).migrate(this.#app, options))
  }

  /** Undoes the last batch, and gives what it undid. */
  rollback(options: RollbackOptions = {}): Promise<MigrationRun[]> {
    return this.#inTurn(async () => (await import('./migrator.ts')).rollback(this.#app, options))
  }

  async status(): Promise<MigrationStatus[]> {
    return (await import('./migrator.ts')).status(this.#app, true)
  }

  /** What `migrate()` would apply. If no bundle has migrations, it opens no database. */
  async pending(): Promise<MigrationStatus[]> {
    if (this.#app[SOURCES].layers.names('migrations').length === 0) return []
    const all = await (await import('./migrator.ts')).status(this.#app, false)
    return all.filter(({ state }) => state !== 'applied')
  }

  /** Runs the seeds in bundle order and then by name, each in a transaction. */
  async seed(options: SeedOptions = {}): Promise<SeedRun[]> {
    return (await import('./seeds.ts')).seed(this.#app, options)
  }

  // A database in memory has no lock to keep two calls apart.
  #inTurn<Value>(work: () => Promise<Value>): Promise<Value> {
    const result = this.#last.then(work)
    this.#last = result.catch(() => {})
    return result
  }
}
