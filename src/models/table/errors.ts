import { VarveError } from '../../support/errors.ts'

/** A query that cannot be built from what it was given, which may have come from a request. */
export class QueryError extends VarveError {
  constructor(code: `E_${string}`, problem: string, hint?: string) {
    super(code, problem, { hint })
  }
}
