import { inspect } from 'node:util'
import { VarveError } from '../support/errors.ts'

const MISSING_TABLE = /no such table|relation "[^"]+" does not exist|Table '[^']+' doesn't exist/

/** The framework's own errors explain themselves. Any other gets its stack. */
export function describeFailure(error: unknown): string {
  if (!(error instanceof VarveError)) return inspect(error)
  const cause = error.cause instanceof Error && !(error.cause instanceof VarveError) ? `\n\n${error.cause.stack}` : ''
  return `${error.message} [${error.code}]${cause}`
}

/** Ends a report with the likeliest remedy, where there is one. */
export function withAdvice(report: string): string {
  const isUnmigrated = MISSING_TABLE.test(report) && !report.includes('E_MIGRATION_FAILED')
  return isUnmigrated
    ? `${report}\n\nA table is missing. If a migration makes it, run: node index.js db:migrate`
    : report
}
