import { createRequire } from 'node:module'
import { type Context, type Format, Middleware, type Next } from 'varve'

const FORMATS: Record<string, Format> = {
  'text/html': 'html',
  'application/json': 'json',
  'application/xml': 'xml',
  'text/xml': 'xml',
}

/** Reads Accept. A client that prefers JSON or XML gets an action's `json/` or `xml/` template, if it has one. */
export default class NegotiationMiddleware extends Middleware {
  readonly #known = new Map<string, readonly Format[]>()

  handle(c: Context, next: Next) {
    c.get('app').request.negotiate(this.#preferred)
    return next()
  }

  readonly #preferred = (accept: string): readonly Format[] => {
    const formats = this.#known.get(accept) ?? rank(accept)
    if (this.#known.size >= 500) this.#known.clear()
    this.#known.set(accept, formats)
    return formats
  }
}

function rank(accept: string): Format[] {
  // Only browsers ask for XHTML, and some of them list XML before HTML.
  if (accept === '*/*' || accept.includes('application/xhtml+xml')) return []
  const Negotiator: typeof import('negotiator') = createRequire(import.meta.url)('negotiator')
  const types = new Negotiator({ headers: { accept } }).mediaTypes(Object.keys(FORMATS))
  const ranked = [...new Set([...types.map((type) => FORMATS[type] as Format), 'html' as const])]
  return ranked.slice(0, ranked.indexOf('html'))
}
