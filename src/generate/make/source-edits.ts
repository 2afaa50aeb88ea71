// Additions to files that people have written. Each gives `undefined` where the file has a shape that it cannot be sure of.

import { inside, masked } from '../source-text.ts'

/** Puts a line last between the bracket at `open` and its partner. */
function append(source: string, open: number, line: string, separator: string): string | undefined {
  const content = inside(source, open)
  if (content === undefined) return undefined
  const [last, close] = [open + 1 + content.trimEnd().length, open + 1 + content.length]
  const before = source.slice(0, last) + (/(^|,)\s*$/.test(content) ? '' : separator)
  const indent = /^[ \t]*/.exec(source.slice(source.lastIndexOf('\n', open) + 1))?.[0] ?? ''
  const newline = source.includes('\r\n') ? '\r\n' : '\n'
  if (separator && content.trim() && !content.includes('\n')) return `${before} ${line}${source.slice(last)}`
  return `${before}${source.slice(last, close).trimEnd()}${newline}${indent}  ${line}${separator}${newline}${indent}${source.slice(close)}`
}

function opening(source: string, pattern: RegExp) {
  const match = pattern.exec(masked(source))
  return match ? { at: match.index + match[0].length - 1, match } : undefined
}

/** Adds an item to the array that a module exports. */
export function addItem(source: string, item: string): string | undefined {
  const open = opening(source, /export default\s*\[/)
  return open && append(source, open.at, item, ',')
}

/** Adds a call on its parameter to the function that a module exports. */
export function addCall(source: string, call: string): string | undefined {
  const open = opening(source, /export default\s*(?:async\s*)?(?:function\s*\w*\s*)?\((\w+)[^()]*\)[^={]*(?:=>\s*)?\{/)
  return open && append(source, open.at, `${open.match[1]}.${call}`, '')
}

/** Adds a key, at any depth, to the object that a config file exports or returns. */
export function addSetting(source: string, path: readonly string[], value: string): string | undefined {
  const descend = (open: number, [key, ...rest]: readonly string[]): string | undefined => {
    const content = inside(source, open) ?? '...'
    const found = new RegExp(String.raw`(?:^|,)\s*${key}\s*(?::\s*(\{)?|,|$)`).exec(content)
    if (found) return found[1] && rest.length > 0 ? descend(open + found.index + found[0].length, rest) : undefined
    // A spread or a quoted name may hold the key already.
    if (/\.\.\.|"\s*:/.test(content)) return undefined
    return append(source, open, `${key}: ${nested(rest, value)}`, ',')
  }
  const open = opening(source, /export default\s*(?:(?:async\s*)?\([^()]*\)[^=]*=>\s*\(\s*)?\{/)
  return open && descend(open.at, path)
}

/** `{ a: { b: value } }` */
export const nested = (path: readonly string[], value: string): string =>
  path.reduceRight((inner, key) => `{ ${key}: ${inner} }`, value)
