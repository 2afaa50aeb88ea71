import { requirePackage } from './packages.ts'

/** A file, and the bundle that holds it. */
export interface Place {
  readonly file?: string
  readonly line?: number
  readonly bundle?: string
}

export interface ErrorDetails extends Place {
  /** How to mend it. */
  readonly hint?: string
  readonly cause?: unknown
}

/**
 * An error of the framework. Its message says what is wrong, where, and how to mend it; docs/errors.md lists the codes.
 *
 * @example
 * if (error instanceof VarveError && error.code === 'E_TEMPLATE_NOT_FOUND') useFallback()
 */
export class VarveError extends Error {
  readonly code: string
  readonly file: string | undefined
  readonly line: number | undefined
  readonly bundle: string | undefined
  readonly #problem: string
  readonly #hint: string | undefined

  constructor(code: `E_${string}`, problem: string, details: ErrorDetails = {}) {
    const message = [problem, describePlace(details), details.hint].filter(Boolean).join('\n  ')
    super(message, details.cause === undefined ? undefined : { cause: details.cause })
    this.name = new.target.name
    this.code = code
    this.file = details.file
    this.line = details.line
    this.bundle = details.bundle
    this.#problem = problem
    this.#hint = details.hint
  }

  /** The part of the message that says what is wrong. */
  get problem(): string {
    return this.#problem
  }

  /** The part of the message that says how to mend it. */
  get hint(): string | undefined {
    return this.#hint
  }
}

function describePlace({ file, line, bundle }: Place): string | undefined {
  const owner = bundle && `bundle "${bundle}"`
  if (!file) return owner && `in ${owner}`
  return `in ${file}${line ? `:${line}` : ''}${owner ? ` (${owner})` : ''}`
}

/** A hint that names the valid name nearest to a wrong one. */
export function suggest(wrong: string, valid: Iterable<string>): string | undefined {
  const names = [...new Set(valid)]
  if (names.length === 0) return undefined
  const { closest, distance } = requirePackage<typeof import('fastest-levenshtein')>('fastest-levenshtein')
  const nearest = closest(wrong, names)
  const isClose = distance(wrong.toLowerCase(), nearest.toLowerCase()) <= Math.max(2, wrong.length / 2)
  if (isClose) return `Did you mean "${nearest}"?`
  return names.length <= 8 ? `Choose from: ${names.join(', ')}.` : `The nearest name is "${nearest}".`
}

/** Whatever was thrown, as an Error. */
export function toError(thrown: unknown): Error {
  if (thrown instanceof Error) return thrown
  const message = (thrown as { message?: unknown } | null)?.message ?? thrown
  return new Error(String(message), { cause: thrown })
}
