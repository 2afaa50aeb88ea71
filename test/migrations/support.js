import { afterAll } from 'vitest'
import { createApp } from '../support/app.js'
import { createDatabase } from '../support/databases.js'

const servers = []
afterAll(() => Promise.all(servers.splice(0).map((server) => server.drop())))

/** A database that is dropped when the test file ends. */
export async function database(dialect, create = createDatabase) {
  const server = await create(dialect)
  servers.push(server)
  return server
}

/** A booted app on some connections, with the knex of the default one as `db`. */
export async function appOn(connections, files, options) {
  const app = await createApp(files, { config: { database: { connections } }, ...options })
  return Object.assign(app, { db: app.database.connection() })
}

/** The source of a migration. */
export const migration = (up, down = '', rest = '') =>
  `export async function up(db, context) { ${up} }\nexport async function down(db, context) { ${down} }\n${rest}`

export const creates = (name, rest) =>
  migration(
    `await db.schema.createTable('${name}', (t) => { t.increments(); t.string('text') })`,
    `await db.schema.dropTable('${name}')`,
    rest,
  )

export const namesOf = (list) => list.map(({ bundle, name }) => `${bundle}/${name}`)
