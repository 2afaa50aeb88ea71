import { afterAll, beforeAll } from 'vitest'
import { Database } from '../../src/database/index.ts'
import { Events } from '../../src/events/events.ts'
import { createDatabase } from '../support/databases.js'
import { tempFolder } from '../support/files.js'

/** A Database outside any app, with its events and what it logged. */
export function openDatabase(connections, pathBase = tempFolder()) {
  const logged = []
  const write = (details, message) => logged.push({ ...details, message })
  const events = new Events()
  const log = { debug: write, info: write, warn: write, error: write }
  return { database: new Database({ connections }, { pathBase, events, log }), events, logged, pathBase }
}

/** An object that holds, while the suite runs, a Database with a `notes` table. */
export function withNotes(dialect) {
  const held = {}
  beforeAll(async () => {
    held.server = await createDatabase(dialect)
    Object.assign(held, openDatabase({ main: held.server.url }))
    held.db = held.database.connection()
    await held.db.schema.createTable('notes', (table) => table.string('text').unique())
    held.add = (text) => held.db.table('notes').insert({ text })
    held.texts = () => held.db.table('notes').orderBy('text').pluck('text')
  })
  afterAll(async () => {
    await held.database.close()
    await held.server.drop()
  })
  return held
}

/** A promise, with the function that resolves it. */
export function gate() {
  let open
  return Object.assign(
    new Promise((resolve) => {
      open = resolve
    }),
    { open },
  )
}
