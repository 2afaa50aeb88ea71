import { toError, VarveError } from '../../support/errors.ts'
import type { TemplateFile } from '../engine.ts'

/** A mistake in a template, raised by code that does not know which template. `locate` adds the place. */
export class Fault extends Error {
  readonly hint: string | undefined
  readonly line: number | undefined

  constructor(problem: string, hint?: string, line?: number) {
    super(problem)
    this.hint = hint
    this.line = line
  }
}

class TemplateError extends VarveError {}

/** What to throw for an error at a line of a template. The innermost place wins, and HTTP aborts pass through. */
export function locate(
  thrown: unknown,
  template: TemplateFile,
  line?: number,
  code: `E_${string}` = 'E_TEMPLATE_RENDER',
) {
  if (thrown instanceof TemplateError || typeof (thrown as { status?: unknown })?.status === 'number') return thrown
  const fault = thrown instanceof Fault ? thrown : undefined
  return new TemplateError(
    thrown instanceof VarveError ? (thrown.code as typeof code) : code,
    toError(thrown).message,
    {
      file: template.file,
      bundle: template.bundle,
      line: fault?.line ?? line,
      hint: fault?.hint,
      cause: fault ? undefined : thrown,
    },
  )
}
