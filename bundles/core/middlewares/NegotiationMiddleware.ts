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
    const { request } = c.get('app')
    const accept = request.header('accept')
    // Only browsers ask for XHTML, and some of them list XML before HTML.
    if (!accept || accept === '*/*' || accept.includes('application/xhtml+xml')) return next()

    const proceed = (formats: readonly Format[]) => {
      request.formats = formats
      return next()
    }
    const known = this.#known.get(accept)
    return known ? proceed(known) : this.#rank(accept).then(proceed)
  }

  async #rank(accept: string): Promise<readonly Format[]> {
    const { default: Negotiator } = await import('negotiator')
    const types = new Negotiator({ headers: { accept } }).mediaTypes(Object.keys(FORMATS))
    const ranked = [...new Set([...types.map((type) => FORMATS[type] as Format), 'html' as const])]
    const formats = ranked.slice(0, ranked.indexOf('html'))
    if (this.#known.size >= 500) this.#known.clear()
    this.#known.set(accept, formats)
    return formats
  }
}
