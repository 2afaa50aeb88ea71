import type { Context, Next } from 'hono'
import { toError, VarveError } from '../support/errors.ts'
import { isThenable } from '../support/promises.ts'

/** A middleware or a handler. */
export type Step = (c: Context, next: Next) => unknown

/** Runs steps to their end. It never rejects, and leaves the response in `c.res`. */
export type Chain = (c: Context) => Promise<void>

/** What a chain gives if no step of it had to wait. */
export const DONE: Promise<void> = Promise.resolve()

/**
 * Joins steps as Hono does: a throw becomes a response at once, so the code after `await next()` always runs and
 * finds the error in `c.error`. Unlike Hono's, a chain is built once, and can lead on to another.
 */
export function chain(
  steps: readonly Step[],
  last: Chain,
  recover: (error: Error, c: Context) => Promise<Response>,
): Chain {
  const fail = async (c: Context, thrown: unknown) => {
    c.error = toError(thrown)
    const response = await recover(c.error, c)
    // Hono would carry the headers of a finished response over to the next one.
    if (c.finalized) c.res = undefined
    c.res = response
  }

  const settle = (c: Context, result: unknown): Promise<void> => {
    if (isThenable(result)) return settleLater(c, result)
    if (c.finalized) return DONE
    if (!isResponse(result)) throw noResponse(result)
    c.res = result
    return DONE
  }

  const settleLater = async (c: Context, pending: PromiseLike<unknown>) => {
    try {
      settle(c, await pending)
    } catch (thrown) {
      await fail(c, thrown)
    }
  }

  const link =
    (rest: Chain, step: Step): Chain =>
    (c) => {
      let onward: Promise<void> | undefined
      const next = () => {
        if (onward) throw new VarveError('E_MIDDLEWARE_INVALID', 'A middleware called next() twice.')
        onward = rest(c)
        return onward
      }
      try {
        const result = step(c, next)
        // After `return next()` there is nothing left to wait for here.
        return onward && result === onward ? onward : settle(c, result)
      } catch (thrown) {
        return onward ? onward.then(() => fail(c, thrown)) : fail(c, thrown)
      }
    }
  return steps.reduceRight(link, last)
}

/** By its tag, since the server and other packages have Response classes of their own. */
const isResponse = (value: unknown): value is Response =>
  (value as { [Symbol.toStringTag]?: string } | undefined)?.[Symbol.toStringTag] === 'Response'

function noResponse(result: unknown): VarveError {
  const hint = result ? 'Only an action can return plain data. Use c.text(), c.html() or c.json().' : undefined
  const problem = 'A middleware or handler neither returned a response nor awaited next().'
  return new VarveError('E_MIDDLEWARE_INVALID', problem, { hint })
}
