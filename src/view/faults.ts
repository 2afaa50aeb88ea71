import { toError, VarveError } from '../support/errors.ts'
import type { TemplateFile } from './engine.ts'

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
  { file, bundle }: TemplateFile,
  line?: number,
  code: `E_${string}` = 'E_TEMPLATE_RENDER',
): unknown {
  if (thrown instanceof TemplateError || typeof (thrown as { status?: unknown })?.status === 'number') return thrown
  const fault = thrown instanceof Fault ? thrown : undefined
  const details = { file, bundle, line: fault?.line ?? line, hint: fault?.hint, cause: fault ? undefined : thrown }
  if (!(thrown instanceof VarveError)) return new TemplateError(code, toError(thrown).message, details)

  // An error of ours that is about this very template gains its line, and does not name the file twice.
  const problem = thrown.file && thrown.file !== file ? thrown.message : thrown.problem
  return new TemplateError(thrown.code as typeof code, problem, {
    ...details,
    hint: problem === thrown.problem ? thrown.hint : undefined,
  })
}

export const describeFile = ({ bundle, name }: TemplateFile): string => `@${bundle}/${name}`

/** The error for a recursion that has gone too deep. `trail` names each step so far, and ends with one that repeats. */
export function endless(trail: readonly string[]): VarveError {
  const cycle = trail.slice(Math.max(0, trail.lastIndexOf(trail.at(-1) as string, -2)))
  return new VarveError('E_TEMPLATE_CYCLE', `Templates call one another without end: ${cycle.join(' -> ')}.`, {
    hint: 'To extend the template that this one overrides, write "@parent".',
  })
}

export const unawaited = (): Fault =>
  new Fault('A template cannot wait for a promise.', 'Await it in the controller, or use a cell.')
