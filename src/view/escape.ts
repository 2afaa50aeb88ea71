import { escapeHtml, Html, Markup } from '../support/markup.ts'
import type { Format } from './engine.ts'
import { unawaited } from './faults.ts'

// XML 1.0 cannot hold these characters, not even as references.
const NOT_XML = /[^\t\n\r\u0020-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/gu

/** How each format turns a value's text into content. In JSON that is the inside of a string: `"{{ name }}"`. */
export const ESCAPERS: Readonly<Record<Format, (text: string) => string>> = {
  html: escapeHtml,
  xml: (text) => escapeHtml(text.replace(NOT_XML, '\uFFFD')),
  json: (text) => JSON.stringify(text).slice(1, -1),
  text: (text) => text,
}

/** Whether a value can be printed as it is in a format. */
export function isSafeIn(format: string, value: unknown): value is Markup {
  return value instanceof Markup && !((format === 'json' || format === 'xml') && value instanceof Html)
}

/** How to escape for HTML inside a format. XML's escaping is HTML's, and also drops what XML cannot hold. */
export const htmlEscaperIn = (format: Format): ((text: string) => string) => ESCAPERS[format === 'xml' ? 'xml' : 'html']

/** The text of a value for which a template language has no rule of its own. */
export function plainText(value: NonNullable<unknown>): string {
  if (value instanceof Date) return value.toJSON() ?? ''
  if (value instanceof Promise) throw unawaited()
  // A query string can give an object a `toString` that is no function.
  return typeof value.toString === 'function' ? String(value) : '[object Object]'
}
