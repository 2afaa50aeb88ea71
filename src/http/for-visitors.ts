import { HTTPException } from 'hono/http-exception'
import { InvalidEntityError, UniqueViolationError } from '../models/table/errors.ts'
import { VarveError } from '../support/errors.ts'
import type { Dictionary } from '../support/objects.ts'
import { ValidationError } from './forms/validation.ts'
import { HttpError } from './http-error.ts'
import type { HttpRequest } from './request.ts'

/** What a query is told by a query string, and says nothing of the tables. */
const BAD_QUERIES = ['E_CURSOR_INVALID', 'E_DIRECTION_INVALID', 'E_OPERATOR_INVALID']

/** An error whose message gives nothing away. Its `cause` is the real one. */
export function forVisitors(thrown: Error, request: HttpRequest): HttpError {
  if (thrown instanceof HttpError && thrown.status < 500) return thrown
  if (thrown instanceof VarveError && BAD_QUERIES.includes(thrown.code)) return new HttpError(400, thrown.problem)

  // A wrong value in a field that the visitor did not send is our mistake, and no form could show it.
  const fields = wrongFields(thrown)
  const names = Object.keys(fields)
  if (names.length > 0 && names.every((name) => Object.hasOwn(request.body, name))) return new ValidationError(fields)

  const status = thrown instanceof HttpError || thrown instanceof HTTPException ? thrown.status : 500
  const headers = thrown instanceof HttpError ? thrown.headers : {}
  return new HttpError(status, (status < 500 && thrown.message) || undefined, { headers, cause: thrown })
}

function wrongFields(thrown: Error): Readonly<Dictionary<string>> {
  if (thrown instanceof InvalidEntityError) return thrown.fields
  const taken = thrown instanceof UniqueViolationError ? thrown.properties : []
  return Object.fromEntries(taken.map((property) => [property, 'This is taken already.']))
}
