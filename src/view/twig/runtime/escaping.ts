import { suggest } from '../../../support/errors.ts'
import { Markup } from '../../../support/markup.ts'
import type { Format } from '../../engine.ts'
import { ESCAPERS, htmlEscaperIn, isSafeIn } from '../../escape.ts'
import { Fault } from '../../faults.ts'
import { twigJs } from '../twig-js.ts'
import { toText } from './values.ts'

type Escaper = (text: string) => string
export type Printer = (value: unknown) => string

const hex = (character: string): string => (character.codePointAt(0) ?? 0).toString(16).toUpperCase()

/** twig.js would escape each half of a character beyond U+FFFF, which only JavaScript reads back. */
function fromTwigJs(strategy: string, astral?: Escaper): Escaper {
  const plain: Escaper = (text) => String(twigJs().filters.escape(text, [strategy]) ?? '')
  if (!astral) return plain
  return (text) =>
    text.replace(/([\u{10000}-\u{10FFFF}])|[^\u{10000}-\u{10FFFF}]+/gu, (run, wide) =>
      wide ? astral(run) : plain(run),
    )
}

export const encodeUrl: Escaper = (text) =>
  encodeURIComponent(text.replace(/\p{Surrogate}/gu, '\uFFFD')).replace(/[!'()*]/g, (mark) => `%${hex(mark)}`)

const STRATEGIES = {
  ...ESCAPERS,
  js: fromTwigJs('js'),
  css: fromTwigJs('css', (character) => `\\${hex(character)} `),
  html_attr: fromTwigJs('html_attr', (character) => `&#x${hex(character)};`),
  url: encodeUrl,
}
type Strategy = keyof typeof STRATEGIES

/** Besides its own, the strategies whose output each strategy takes as it is. */
const ACCEPTS: Partial<Record<Strategy, string[]>> = {
  html: ['html_attr', 'xml'],
  xml: ['html', 'html_attr'],
  json: ['js'],
}

function printer(strategy: string, escaper: Escaper): Printer {
  return (value) => {
    if (typeof value === 'string') return escaper(value)
    return typeof value === 'number' || isSafeIn(strategy, value) ? toText(value) : escaper(toText(value))
  }
}

export const PRINTERS = Object.fromEntries(
  Object.entries(STRATEGIES).map(([name, escaper]) => [name, printer(name, escaper)]),
) as Record<Strategy, Printer>

/** The `escape` filter. Its result is markup only if it is also safe for `active`, the strategy that will print it. */
export function escapeValue(value: unknown, chosen: unknown, format: Format, active: Strategy): unknown {
  if (value === null || value === undefined) return value
  if (chosen === undefined && value instanceof Markup) return value
  const strategy = chosen === undefined ? format : toText(chosen)
  if (!Object.hasOwn(STRATEGIES, strategy)) {
    throw new Fault(`Unknown escaping strategy "${strategy}".`, suggest(strategy, Object.keys(STRATEGIES)))
  }
  const escaper = strategy === 'html' ? htmlEscaperIn(format) : STRATEGIES[strategy as Strategy]
  const text = escaper(toText(value))
  return strategy === active || (strategy === format && active === 'text') || ACCEPTS[active]?.includes(strategy)
    ? new Markup(text)
    : text
}
