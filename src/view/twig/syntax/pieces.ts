import { Fault } from '../../faults.ts'
import { twigJs } from '../twig-js.ts'
import { countLines, findCloser } from './tokens.ts'

/** A run of text, a `{{ }}` or a `{% %}`, without its delimiters. */
export interface Piece {
  readonly type: 'raw' | 'output' | 'logic'
  readonly text: string
  readonly line: number
}

// twig.js would end a tag inside a nested hash, and it knows neither `~` nor `verbatim` with whitespace control.
const DELIMITERS = [
  { type: 'output', open: '{{', close: '}}' },
  { type: 'logic', open: '{%', close: '%}' },
  { type: 'comment', open: '{#', close: '#}' },
]
const VERBATIM_START = /^[-~]?\s*verbatim\s*([-~]?)%\}/
const VERBATIM_END = /\{%([-~]?)\s*endverbatim\s*[-~]?(?=%\}|$)/

function findEnd(rest: string, type: string, close: string): number {
  if (type === 'comment') return rest.indexOf(close)
  if (type === 'output' || !VERBATIM_START.test(rest)) return findCloser(rest, 0, close)
  const end = VERBATIM_END.exec(rest)
  return end ? rest.indexOf(close, end.index) : -1
}

function trim(text: string, before: string | undefined, after: string | undefined): string {
  const rest = before === '-' ? text.trimStart() : before === '~' ? text.replace(/^[ \t]+/, '') : text
  return after === '-' ? rest.trimEnd() : after === '~' ? rest.replace(/[ \t]+$/, '') : rest
}

function tokenize(source: string) {
  const twig = twigJs()
  twig.token.definitions = DELIMITERS
  twig.token.findEnd = (rest, { type }, start) => {
    const { open, close } = DELIMITERS.find((pair) => pair.type === type) as (typeof DELIMITERS)[number]
    const end = findEnd(rest, type, close)
    if (end >= 0) return end
    const hint = VERBATIM_START.test(rest) ? 'Add {% endverbatim %}.' : `Look for a missing "${close}", brace or quote.`
    throw new Fault(`"${open}" is never closed.`, hint, 1 + countLines(source.slice(0, start)))
  }
  return twig.tokenize(source).filter(({ type }) => type !== 'raw')
}

/** Splits a template, drops its comments and applies whitespace control. */
export function splitTemplate(source: string): Piece[] {
  const pieces: Piece[] = []
  let line = 1
  let offset = 0
  let previous = { control: '', eatsNewline: false }
  const addText = (end: number, control?: string) => {
    const text = source.slice(offset, end)
    const kept = trim(previous.eatsNewline ? text.replace(/^\n/, '') : text, previous.control, control)
    if (kept) pieces.push({ type: 'raw', text: kept, line })
    line += countLines(text)
  }
  for (const { type, position } of tokenize(source)) {
    const inside = source.slice(position.start + 2, position.end - 2)
    const [, before = '', text = '', after = ''] = /^([-~]?)(.*?)([-~]?)$/s.exec(inside) ?? []
    addText(position.start, before)
    const verbatim = type === 'logic' && VERBATIM_START.exec(inside)
    if (verbatim) {
      const end = VERBATIM_END.exec(inside)
      pieces.push({
        type: 'raw',
        text: trim(inside.slice(verbatim[0].length, end?.index), verbatim[1], end?.[1]),
        line,
      })
    } else if (type !== 'comment') {
      pieces.push({ type: type as Piece['type'], text, line })
    }
    line += countLines(inside)
    offset = position.end
    previous = { control: after, eatsNewline: !after && !verbatim && type !== 'output' }
  }
  addText(source.length)
  return pieces
}
