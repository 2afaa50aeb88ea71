import type { Knex } from 'knex'
import type { Connection } from '../database/connection.ts'
import { toError, VarveError } from '../support/errors.ts'
import type { Direction, MigrationFile } from './files.ts'
import { Journal, type Step } from './journal.ts'
import { isSame, Ledger } from './ledger.ts'
import { withPrefix } from './prefix.ts'
import { dialectOf, type Interceptor, openSession } from './session.ts'

export interface Attempt {
  readonly direction: Direction
  readonly batch: number
  /** Forgets how far an earlier attempt came. */
  readonly restart?: boolean | undefined
}

export async function invoke(
  migration: MigrationFile,
  direction: Direction,
  db: Knex,
  { dialect, prefix }: Connection,
) {
  await migration[direction]?.(db, { dialect: dialect.name, table: (name) => withPrefix(prefix, name) })
}

/** Runs one migration under the lock, and records it. Gives `false` if another process has done so meanwhile. */
export async function apply(migration: MigrationFile, connection: Connection, attempt: Attempt): Promise<boolean> {
  const { direction, restart } = attempt
  const { knex } = connection
  const dialect = dialectOf(connection)
  const ledger = new Ledger(connection)
  const find = async () => (await ledger.read()).find((entry) => isSame(entry, migration))
  const release = await dialect.lock(knex.client, ledger.name)
  try {
    await ledger.create()
    const entry = await find()
    if (direction === 'up' ? entry?.state === 'applied' : !entry) return false
    if (entry && entry.state !== 'applied' && entry.state !== direction && !restart)
      throw halfwayError(migration, entry.state as Direction)

    const batch = direction === 'up' ? attempt.batch : (entry?.batch ?? 0)
    const record = (isApplied: boolean) =>
      isApplied ? ledger.write(migration, { batch, state: 'applied', journal: null }) : ledger.remove(migration)
    const ran: string[] = []
    let journal: Journal | undefined
    let isOver = false
    const intercept: Interceptor = async (statement, run) => {
      if (journal && !isOver) return journal.run(statement, run)
      const result = await run()
      ran.push(statement.sql)
      return result
    }
    const work = async (db: Knex) => {
      if (!dialect.undoesSchema && migration.inTransaction) {
        const store = (text: string | null) =>
          text ? ledger.write(migration, { batch, state: direction, journal: text }) : record(direction === 'down')
        journal = new Journal(restart ? null : (entry?.journal ?? null), store, () => db.raw('begin'))
      }
      await invoke(migration, direction, openSession(db, connection, intercept), connection)
      isOver = true
      await record(direction === 'up')
    }

    try {
      await (migration.inTransaction ? dialect.transaction(knex, work) : work(knex.withUserParams({})))
      return true
    } catch (cause) {
      const steps: Step[] = JSON.parse((journal && (await find().catch(() => undefined))?.journal) ?? '[]')
      throw failure(migration, direction, cause, migration.inTransaction ? steps.map(({ sql }) => sql) : ran)
    }
  } finally {
    await release()
  }
}

const commandFor = (direction: Direction) => (direction === 'up' ? 'db:migrate' : 'db:rollback')

function halfwayError({ name, bundle, file }: MigrationFile, direction: Direction): VarveError {
  return new VarveError('E_MIGRATION_HALFWAY', `The ${direction}() of the migration "${name}" stopped halfway.`, {
    bundle,
    file,
    hint: `Finish it with ${commandFor(direction)}, or put the database right by hand and add --restart.`,
  })
}

function failure(migration: MigrationFile, direction: Direction, cause: unknown, applied: string[]): VarveError {
  const { name, bundle, file, inTransaction } = migration
  const { message, stack = '' } = toError(cause)
  const line = Number(stack.split(`${file}:`)[1]?.match(/^\d+/)?.[0]) || undefined
  const next = inTransaction
    ? `Mend the cause and run ${commandFor(direction)} again, which goes on from there. If you undo them by hand, add --restart.`
    : `Undo them by hand before you run ${commandFor(direction)} again.`
  const hint =
    applied.length === 0
      ? 'None of its changes were kept.'
      : ['These statements were applied and could not be rolled back:', ...applied.map((sql) => `  ${sql}`), next].join(
          '\n  ',
        )
  const action = direction === 'up' ? 'The migration' : 'Rolling back the migration'
  return new VarveError('E_MIGRATION_FAILED', `${action} "${name}" failed: ${message}`, {
    bundle,
    file,
    line,
    hint,
    cause,
  })
}
