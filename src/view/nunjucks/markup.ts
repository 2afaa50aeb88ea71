import { Markup } from '../../support/markup.ts'
import { runtime } from './internals.ts'

export const isSafe = (value: unknown): boolean => value instanceof runtime.SafeString || value instanceof Markup

/** Nunjucks' filters know safe text only as a SafeString. */
export const toNunjucks = (value: unknown): unknown =>
  value instanceof Markup ? new runtime.SafeString(String(value)) : value

/** The application knows safe text only as Markup. */
export const toApplication = (value: unknown): unknown =>
  value instanceof runtime.SafeString ? new Markup(String(value)) : value
