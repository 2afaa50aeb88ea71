import type { Connection } from '../database/connection.ts'
import { VarveError } from '../support/errors.ts'
import type { MigrationFile } from './files.ts'

export const LEDGER = 'varve_migrations'
const FORMAT = 1

export interface Entry {
  readonly id: number
  readonly owner: string
  readonly name: string
  readonly batch: number
  /** `up` and `down` mean that it stopped halfway in that direction. */
  readonly state: 'applied' | 'up' | 'down'
  readonly journal: string | null
  readonly time: string
}

type Identity = Pick<MigrationFile, 'owner' | 'name'>

export const isSame = (a: Identity, b: Identity): boolean => a.owner === b.owner && a.name === b.name

/** The record of the migrations that have run on one connection. Its queries join the migration's transaction. */
export class Ledger {
  readonly name: string
  readonly #connection: Connection

  constructor(connection: Connection) {
    this.#connection = connection
    this.name = connection.prefix + LEDGER
  }

  /** Reading makes no table. */
  async read(): Promise<Entry[]> {
    const { knex } = this.#connection
    if (!(await knex.schema.hasTable(this.name))) return []
    const rows = await knex(this.name).select('id', 'bundle', 'name', 'batch', 'state', 'journal', 'time', 'format')
    if (rows.every(({ format }) => Number(format) <= FORMAT)) {
      return rows.map(({ bundle, ...row }) => ({ ...row, id: Number(row.id), batch: Number(row.batch), owner: bundle }))
    }
    throw new VarveError('E_MIGRATION_FORMAT', `The table "${this.name}" was written by a later version of Varve.`, {
      hint: 'Update Varve.',
    })
  }

  async create(): Promise<void> {
    const { knex } = this.#connection
    if (await knex.schema.hasTable(this.name)) return
    await knex.schema.createTable(this.name, (table) => {
      table.increments('id')
      table.string('bundle').notNullable()
      table.string('name').notNullable()
      table.integer('batch').notNullable()
      table.string('state', 16).notNullable()
      table.text('journal', 'longtext')
      table.string('time', 32).notNullable()
      table.integer('format').notNullable()
    })
  }

  async write({ owner, name }: Identity, values: Pick<Entry, 'batch' | 'state' | 'journal'>): Promise<void> {
    const row = { ...values, time: new Date().toISOString(), format: FORMAT }
    if (!(await this.#rowOf({ owner, name }).update(row)))
      await this.#connection.knex(this.name).insert({ ...row, bundle: owner, name })
  }

  async remove(migration: Identity): Promise<void> {
    await this.#rowOf(migration).delete()
  }

  #rowOf({ owner, name }: Identity) {
    return this.#connection.knex(this.name).where({ bundle: owner, name })
  }
}
