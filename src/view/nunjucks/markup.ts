import { Markup } from '../../support/markup.ts'
import type { Format } from '../engine.ts'
import { isSafeIn } from '../escape.ts'
import { runtime } from './internals.ts'

export const isSafe = (value: unknown, format: Format): boolean =>
  value instanceof runtime.SafeString || isSafeIn(format, value)

/** Nunjucks' filters know safe text only as a SafeString. */
export function toNunjucks(value: unknown, format: Format): unknown {
  if (!(value instanceof Markup)) return value
  return isSafeIn(format, value) ? new runtime.SafeString(String(value)) : String(value)
}

/** The application knows safe text only as Markup. */
export const toApplication = (value: unknown): unknown =>
  value instanceof runtime.SafeString ? new Markup(String(value)) : value

// JSON would otherwise show a SafeString's fields, wherever it stands in a value.
Object.defineProperty(runtime.SafeString.prototype, 'toJSON', {
  value: runtime.SafeString.prototype.toString,
  writable: true,
})
