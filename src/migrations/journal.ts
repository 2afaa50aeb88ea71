import { createHash } from 'node:crypto'
import { inspect } from 'node:util'
import type { Statement } from '../database/knex-internals.ts'
import { VarveError } from '../support/errors.ts'
import { isSchemaChange } from './session.ts'

export interface Step {
  readonly sql: string
  /** Of the bound values, which may be secrets. */
  readonly digest: string
  /** Missing while it runs, and so for good if the process is killed then. */
  outcome?: { insertId?: unknown; affectedRows?: unknown }
}

// What MySQL says when a table, column, index or key is there already, or gone already.
const ALREADY_DONE = [1005, 1022, 1050, 1051, 1054, 1060, 1061, 1068, 1091, 1826]
const ADDS = /^\s*(create\s|alter table \S+ add\s)/i

/**
 * MySQL commits before and after each change to the schema. The journal is committed along with the statements that
 * it lists, so a migration that failed or was killed can go on from where it stopped.
 */
export class Journal {
  readonly #done: Step[] = []
  readonly #store: (journal: string | null) => Promise<unknown>
  readonly #begin: () => PromiseLike<unknown>
  /** The steps of the earlier attempt that this one has not come to yet. */
  #earlier: Step[]
  /** Additions are safe to try again, which shows whether someone has undone them by hand. */
  readonly #retries: boolean
  #isOwn = false

  constructor(
    stored: string | null,
    store: (journal: string | null) => Promise<unknown>,
    begin: () => PromiseLike<unknown>,
  ) {
    this.#earlier = JSON.parse(stored ?? '[]')
    this.#retries = this.#earlier.every((step) => !isSchemaChange(step) || ADDS.test(step.sql))
    this.#store = store
    this.#begin = begin
  }

  async run(statement: Statement, run: () => Promise<Statement>): Promise<Statement> {
    // A setting ends with its session, so it has to be made again each time.
    if (this.#isOwn || /^\s*set\s/i.test(statement.sql)) return run()
    const values = inspect(statement.bindings ?? [], { depth: null, maxArrayLength: null, maxStringLength: null })
    const step: Step = { sql: statement.sql, digest: createHash('sha256').update(values).digest('base64url') }
    const before = this.#recall(step)
    if (before?.outcome && !(this.#retries && isSchemaChange(step))) {
      this.#done.push(before)
      return Object.assign(statement, { response: [before.outcome] })
    }
    if (!isSchemaChange(step)) {
      const result = await run()
      const [{ insertId, affectedRows }] = result.response as [NonNullable<Step['outcome']>]
      this.#done.push({ ...step, outcome: { insertId, affectedRows } })
      return result
    }

    await this.#save(step)
    try {
      const result = await run()
      // The database is not as the earlier attempt left it, so the rest of that attempt says nothing.
      this.#earlier = []
      this.#done.push({ ...step, outcome: {} })
      return result
    } catch (error) {
      if (!before || !ALREADY_DONE.includes((error as { errno: number }).errno)) throw error
      this.#done.push({ ...step, outcome: {} })
      return Object.assign(statement, { response: [{}] })
    } finally {
      await this.#save()
    }
  }

  #recall(step: Step): Step | undefined {
    const index = this.#earlier.findIndex(({ sql, digest }) => sql === step.sql && digest === step.digest)
    if (index >= 0) {
      const passed = this.#earlier.splice(0, index + 1)
      this.#done.push(...passed.slice(0, -1))
      return passed.at(-1)
    }
    if (!/^\s*insert\b/i.test(step.sql) || !this.#earlier.some(({ sql }) => sql === step.sql)) return undefined
    throw new VarveError('E_MIGRATION_RESUME', `An earlier attempt ran this with other values: ${step.sql}`, {
      hint: 'Running it again could insert its rows twice.',
    })
  }

  /** Commits the journal, and opens a transaction for the rows that are written next. */
  async #save(...running: Step[]): Promise<void> {
    const steps = [...this.#done, ...running, ...this.#earlier]
    this.#isOwn = true
    try {
      await this.#store(steps.length > 0 ? JSON.stringify(steps) : null)
      await this.#begin()
    } finally {
      this.#isOwn = false
    }
  }
}
