import { type Context, Middleware, type Next } from 'varve'

type Settings = Record<string, string | false>

/** Gives every response the protective headers that it does not set itself. `false` leaves a header or directive out. */
export default class SecurityHeadersMiddleware extends Middleware {
  static defaults = {
    headers: {
      'x-content-type-options': 'nosniff',
      'x-frame-options': 'SAMEORIGIN',
      'referrer-policy': 'strict-origin-when-cross-origin',
    } as Settings,
    /** Sent over https only. */
    httpsHeaders: { 'strict-transport-security': 'max-age=15552000' } as Settings,
    contentSecurityPolicy: {
      'default-src': "'self'",
      'img-src': "'self' data: https:",
      'style-src': "'self' 'unsafe-inline'",
      'base-uri': "'self'",
      'object-src': "'none'",
    } as Settings | false,
  }

  readonly #plain = chosen({ 'content-security-policy': this.#policy(), ...this.options<Settings>('headers') })
  readonly #secure = { ...this.#plain, ...chosen(this.options('httpsHeaders')) }

  handle(c: Context, next: Next) {
    const { request, response } = c.get('app')
    response.defaults(request.secure ? this.#secure : this.#plain)
    return next()
  }

  #policy(): string {
    const directives = Object.entries(chosen(this.options('contentSecurityPolicy')))
    return directives.map((directive) => directive.join(' ')).join('; ')
  }
}

/** The settings that are on. Of two spellings of one name, the later counts. */
function chosen(settings: Settings | false): Record<string, string> {
  const byName = new Map(Object.entries(settings).map(([name, value]) => [name.toLowerCase(), value]))
  return Object.fromEntries([...byName].filter((entry): entry is [string, string] => Boolean(entry[1])))
}
