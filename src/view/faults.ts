import { toError, VarveError } from '../support/errors.ts'
import type { TemplateFile } from './engine.ts'

const MAX_DEPTH = 100

const located = new WeakSet<object>()

/** Adds a template to those that are rendering, and stops a recursion that has no end. */
export function enterTemplate(trail: TemplateFile[], template: TemplateFile): void {
  if (trail.length >= MAX_DEPTH) {
    const cycle = [...trail.slice(Math.max(0, trail.lastIndexOf(template))), template]
    const names = cycle.map(({ bundle, name }) => `@${bundle}/${name}`).join(' -> ')
    const hint = "To build on the template of the same name in an earlier bundle, extend '@parent'."
    throw new VarveError('E_TEMPLATE_CYCLE', `Templates include or extend each other without end: ${names}`, { hint })
  }
  trail.push(template)
}

/** Gives an error the file and line of the innermost template that it passed through. An HTTP abort stays as it is. */
export function locateError(
  thrown: unknown,
  { file, bundle }: TemplateFile,
  line?: number,
  code = 'E_TEMPLATE_FAILED',
): Error {
  const cause = toError(thrown)
  if (located.has(cause) || typeof (cause as { status?: unknown }).status === 'number') return cause
  const ours = cause instanceof VarveError
  const error = new VarveError((ours ? cause.code : code) as `E_${string}`, cause.message, {
    file,
    line,
    bundle,
    cause,
  })
  located.add(error)
  return error
}
