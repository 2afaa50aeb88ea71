import type { MaybePromise } from './objects.ts'

export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as PromiseLike<unknown> | undefined)?.then === 'function'

/** Goes on with a value: at once if it is there, and else when it comes. An `await` would cost a turn either way. */
export function andThen<Value, Result>(
  value: Value | PromiseLike<Value>,
  next: (value: Value) => MaybePromise<Result>,
): MaybePromise<Result> {
  return isThenable(value) ? Promise.resolve(value as PromiseLike<Value>).then(next) : next(value as Value)
}
