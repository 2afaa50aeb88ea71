import { toJson } from '../../../support/json.ts'
import { Markup } from '../../../support/markup.ts'
import { capitalize } from '../../../support/names.ts'
import { htmlEscaperIn } from '../../escape.ts'
import { Fault } from '../../faults.ts'
import { encodeUrl } from '../runtime/escaping.ts'
import { range } from '../runtime/operators.ts'
import type { Render } from '../runtime/render.ts'
import { isCollection, toEntries, toHash, toNumber, toText } from '../runtime/values.ts'
import { twigJs } from '../twig-js.ts'
import { chunks } from './collections.ts'

/** For filters that cannot make safe text unsafe. */
const keepSafety = (original: unknown, text: string) => (original instanceof Markup ? new Markup(text) : text)

function queryPairs(value: unknown, path: string): string[] {
  if (value === null || value === undefined) return []
  if (!isCollection(value)) return [`${encodeUrl(path)}=${encodeUrl(value === false ? '0' : toText(value))}`]
  return toEntries(value).flatMap(([key, item]) => queryPairs(item, path ? `${path}[${toText(key)}]` : toText(key)))
}

const CONVERSION = /%(?:(\d+)\$)?((?:[-+ 0]|'.)*\d*(?:\.\d*)?)([a-zA-Z%])/g

/** PHP's `sprintf`. The library's would print a missing argument as "undefined", and round a BigInt. */
function format(value: unknown, ...args: unknown[]): string {
  let next = 0
  return toText(value).replace(CONVERSION, (_, position, flags, type) => {
    if (type === '%') return '%'
    const index = position ? position - 1 : next++
    const item = args[index]
    const isExact = typeof item === 'bigint' && type === 'd' && !Number.isSafeInteger(Number(item))
    const values = [typeof item === 'number' ? item : toText(item)]
    const text = index in args && twigJs().lib.vsprintf(`%${flags}${isExact ? 's' : type}`, values)
    if (text === false) throw new Fault(`The format "${toText(value)}" does not fit its ${args.length} arguments.`)
    return text
  })
}

const PRETTY_PRINT = 128

export const TEXT_FILTERS = {
  upper: (value: unknown) => toText(value).toUpperCase(),
  lower: (value: unknown) => toText(value).toLowerCase(),
  capitalize: (value: unknown) => capitalize(toText(value).toLowerCase()),
  title: (value: unknown) =>
    toText(value)
      .toLowerCase()
      .replace(/\p{L}[\p{L}\p{M}'’]*/gu, capitalize),
  format,
  raw: (value: unknown) => new Markup(toText(value)),
  striptags: (value: unknown, allowed?: unknown) =>
    twigJs().lib.stripTags(
      toText(value),
      Array.isArray(allowed) ? allowed.map((tag) => `<${toText(tag)}>`).join('') : toText(allowed),
    ),
  spaceless: (value: unknown) => keepSafety(value, String(twigJs().filters.spaceless(toText(value)))),
  truncate: (value: unknown, ...options: unknown[]) => twigJs().filters.truncate(toText(value), options),
  url_encode: (value: unknown) => (isCollection(value) ? queryPairs(value, '').join('&') : encodeUrl(toText(value))),

  nl2br(this: Render, value: unknown) {
    const html = value instanceof Markup ? value.toString() : htmlEscaperIn(this.format)(toText(value))
    const text = html.replace(/\r\n|\n|\r/g, '<br />$&')
    return this.format === 'json' ? keepSafety(value, text) : new Markup(text)
  },

  replace(value: unknown, pairs: unknown) {
    if (!isCollection(pairs)) throw new Fault('"replace" needs a hash, such as {"%name%": name}.')
    const replacements = toHash(pairs)
    const needles = Object.keys(replacements)
      .filter(Boolean)
      .sort((a, b) => b.length - a.length)
    if (needles.length === 0) return toText(value)
    const pattern = new RegExp(needles.map((needle) => needle.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&')).join('|'), 'g')
    return toText(value).replace(pattern, (needle) => toText(replacements[needle]))
  },

  split(value: unknown, delimiter: unknown, limit?: unknown) {
    const [text, separator] = [toText(value), toText(delimiter)]
    const count = limit === undefined || limit === null ? undefined : toNumber(limit)
    if (separator === '') return chunks([...text], Math.max(1, count ?? 1)).map((letters) => letters.join(''))
    const parts = text.split(separator)
    if (count === undefined || count >= parts.length) return parts
    if (count < 0) return parts.slice(0, count)
    const whole = Math.max(count, 1) - 1
    return [...parts.slice(0, whole), parts.slice(whole).join(separator)]
  },

  trim(value: unknown, mask?: unknown, side: unknown = 'both') {
    if (side !== 'both' && side !== 'left' && side !== 'right')
      throw new Fault('"trim" takes "left", "right" or "both".')
    const unwanted = new Set(
      toText(mask ?? ' \t\n\r\0\v').replace(/(.)\.\.(.)/gu, (_, from, to) => range(from, to).join('')),
    )
    const letters = [...toText(value)]
    const isKept = (letter: string) => !unwanted.has(letter)
    const start = side === 'right' ? 0 : letters.findIndex(isKept)
    const end = side === 'left' ? letters.length : letters.findLastIndex(isKept) + 1
    const text = start < 0 ? '' : letters.slice(start, end).join('')
    return mask === undefined || mask === null ? keepSafety(value, text) : text
  },

  json_encode(this: Render, value: unknown, options?: unknown) {
    const json = toJson(value, toNumber(options) & PRETTY_PRINT ? 4 : undefined)
    if (this.format === 'json') return new Markup(json)
    // With `raw`, the result often stands in a script element, which it must not be able to end.
    return json.replaceAll('</', '<\\/').replaceAll('<!--', '\\u003C!--')
  },
}
