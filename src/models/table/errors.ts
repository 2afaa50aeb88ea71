import { VarveError } from '../../support/errors.ts'
import type { Dictionary } from '../../support/objects.ts'

/** A query that cannot be built from what it was given, which may have come from a request. */
export class QueryError extends VarveError {
  constructor(code: `E_${string}`, problem: string, hint?: string) {
    super(code, problem, { hint })
  }
}

/** A write that failed. Its message names the entity. */
export class WriteError extends VarveError {
  readonly #entity: object | undefined

  constructor(code: `E_${string}`, problem: string, details: { entity?: object; hint?: string; cause?: unknown }) {
    super(code, problem, details)
    this.#entity = details.entity
  }

  /** Absent for a write of many rows. A getter, so that a logger does not print what the entity hides. */
  get entity(): object | undefined {
    return this.#entity
  }
}

/**
 * Values that break the rules of their columns. Nothing was written.
 *
 * @example
 * if (error instanceof InvalidEntityError) this.set({ errors: error.fields })   // { title: 'Title is required.' }
 */
export class InvalidEntityError extends WriteError {
  /** A message for each property that is wrong. */
  readonly fields: Readonly<Dictionary<string>>

  constructor(subject: string, fields: Dictionary<string>, entity?: object) {
    super('E_ENTITY_INVALID', `Cannot write ${subject}. ${Object.values(fields).join(' ')}`, { entity })
    this.fields = fields
  }
}

/**
 * A primary key or a unique constraint was violated, in whichever database.
 *
 * @example
 * if (error instanceof UniqueViolationError && error.properties.includes('email')) this.app.flash.error('Taken')
 */
export class UniqueViolationError extends WriteError {
  /** The properties of the constraint, where the database tells. */
  readonly properties: readonly string[]

  constructor(subject: string, properties: string[], details: { entity?: object; cause: unknown }) {
    const what = properties.join(' and ') || 'unique values'
    super('E_UNIQUE_VIOLATION', `Cannot write ${subject}: another row has the same ${what}.`, details)
    this.properties = properties
  }
}
