import { SOURCES } from '../bundles/sources.ts'
import type { Application } from '../container/services.ts'
import type { DatabaseConfig } from '../database/config.ts'
import { Database } from '../database/database.ts'
import { Migrations } from './migrations.ts'

/**
 * Gives an app its database and migrations without booting it, since a provider, a bundle or a model may query a table
 * that is not there yet.
 */
export function migrationsOf(app: Application): Migrations {
  const create = () => new Database(app.config.get<DatabaseConfig>('database', {}), app)
  const has = (service: string) => app.container.hasRegistration(service)
  app[SOURCES].layers.within({ bundle: 'core', file: import.meta.filename }, () => {
    if (!has('database')) app.service('database', create, { dispose: (database) => database.close() })
    if (!has('migrations')) app.value('migrations', new Migrations(app))
  })
  return app.migrations
}
