import { randomUUID } from 'node:crypto'
import type { Knex } from 'knex'
import type { Driver, OpenDriver } from './driver.ts'
import { SWEEP_INTERVAL_MS } from './file-sweep.ts'

/** Each write has a new stamp, by which `swap` knows that a row is still the one that it read. */
const rowOf = (text: string, ttl: number | undefined) => ({
  value: text,
  stamp: randomUUID(),
  expires_at: ttl === undefined ? null : Date.now() + ttl,
})

/** One table, which is made on first use. */
export const open: OpenDriver = ({ connection, table = 'varve_cache' }, { database }): Driver => {
  const name = database.prefix(connection) + table
  let nextSweep = 0
  let exists = false

  // A lock must be seen by others at once, and an entry is no write of the method that stores it.
  const run = <Result>(query: (rows: () => Knex.QueryBuilder) => PromiseLike<Result>) =>
    database.aside(connection, async () => {
      const db = database.connection(connection)
      if (!exists) await createTable(db, name)
      // On SQLite the table would go again with a transaction that rolls back.
      exists ||= !database.inTransaction
      return query(() => db.table(name))
    })

  const write = <Result>(query: (rows: () => Knex.QueryBuilder) => PromiseLike<Result>) =>
    run(async (rows) => {
      if (Date.now() >= nextSweep) {
        nextSweep = Date.now() + SWEEP_INTERVAL_MS
        await rows().where('expires_at', '<', Date.now()).delete()
      }
      return query(rows)
    })

  async function insertIfAbsent(rows: () => Knex.QueryBuilder, row: object): Promise<boolean> {
    try {
      await rows().insert(row)
      return true
    } catch (error) {
      if (/unique|duplicate|deadlock/i.test(String(error))) return false
      throw error
    }
  }

  return {
    get: (key) => run(async (rows) => (await rows().where({ key }).first('value'))?.value),
    set: (key, text, ttl) =>
      write((rows) =>
        rows()
          .insert({ key, ...rowOf(text, ttl) })
          .onConflict('key')
          .merge(),
      ),
    delete: (key) => run((rows) => rows().where({ key }).delete()),
    swap: (key, expected, text, ttl) =>
      write(async (rows) => {
        if (expected === undefined) return text === undefined || insertIfAbsent(rows, { key, ...rowOf(text, ttl) })
        const stored = await rows().where({ key }).first('value', 'stamp')
        if (stored?.value !== expected) return false
        const row = rows().where({ key, stamp: stored.stamp })
        return Number(await (text === undefined ? row.delete() : row.update(rowOf(text, ttl)))) === 1
      }),
    clear: (space) =>
      run(
        async (rows) =>
          void (await rows()
            .whereRaw('substr(??, 1, ?) = ?', ['key', space.length + 1, `${space}:`])
            .delete()),
      ),
  }
}

async function createTable(db: Knex, name: string): Promise<void> {
  if (await db.schema.hasTable(name)) return
  try {
    await db.schema.createTable(name, (table) => {
      table.string('key', 191).primary()
      table.text('value', 'longtext').notNullable()
      table.string('stamp', 36).notNullable()
      table.bigInteger('expires_at')
    })
  } catch (error) {
    // Another process may have been quicker.
    if (!(await db.schema.hasTable(name))) throw error
  }
}
