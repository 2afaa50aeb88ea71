import { type CookieOptions, serialize } from 'hono/utils/cookie'
import { VarveError } from '../support/errors.ts'
import { toJson } from '../support/json.ts'
import type { Markup } from '../support/markup.ts'
import type { RequestContext } from './context.ts'
import type { HttpRequest } from './request.ts'

export const FINISH: unique symbol = Symbol('finish')
export const RESTART: unique symbol = Symbol('restart')
export const HOOKS: unique symbol = Symbol('hooks')
export const AFTERWARDS: unique symbol = Symbol('afterwards')
export const MADE: unique symbol = Symbol('made')
export const TYPE: unique symbol = Symbol('type')
export const IS_EMPTY: unique symbol = Symbol('is empty')

type Body = ConstructorParameters<typeof Response>[0]

const NOT_IN_HEADER = /[^\t\x20-\x7e\x80-\xff]/
const DESCRIBES_CONTENT = /^(content-(?!security)|cache-control$|etag$|expires$|last-modified$|location$)/
const HAS_NO_BODY = new Set([204, 205, 304])

/**
 * What goes back to the client. The headers and cookies set here reach whichever response is sent in the end, unless
 * that response has the same header itself.
 *
 * @example
 * this.response.status(201).header('Cache-Control', 'no-store')
 * return this.response.redirect('/posts')
 */
export class HttpResponse {
  /** The last response that was made here. */
  [MADE]: Response | undefined;
  /** What is still to run before the response is sent. */
  [HOOKS]: (() => unknown)[] | undefined;
  [AFTERWARDS]: (() => unknown)[] | undefined
  readonly #request: HttpRequest
  #status: number | undefined
  #headers: Record<string, string> = {}
  #cookies: Map<string, string> | undefined

  constructor(request: HttpRequest) {
    this.#request = request
  }

  /** The Content-Type that has been set as a header. */
  get [TYPE](): string | undefined {
    return this.#headers['content-type']
  }

  /** Whether the status that has been set allows no body. */
  get [IS_EMPTY](): boolean {
    return this.#status !== undefined && HAS_NO_BODY.has(this.#status)
  }

  status(status: number): this {
    this.#status = status
    return this
  }

  header(name: string, value: string): this {
    if (NOT_IN_HEADER.test(value)) {
      throw new VarveError('E_HEADER_INVALID', `The header ${name} cannot hold ${JSON.stringify(value)}.`, {
        hint: 'Encode line breaks and characters beyond Latin-1, for example with encodeURIComponent().',
      })
    }
    const key = name.toLowerCase()
    if (key === 'set-cookie') return this.#setCookie(value, value)
    this.#headers[key] = value
    this[MADE]?.headers.set(key, value)
    return this
  }

  /** Sets each of some headers unless it is set already. Their names must be in lower case. */
  defaults(headers: Readonly<Record<string, string>>): this {
    for (const name in headers) {
      if (!this[MADE]) this.#headers[name] ??= headers[name] as string
      else if (!this[MADE].headers.has(name)) this.header(name, headers[name] as string)
    }
    return this
  }

  /** Runs a function after every middleware, the last one added first. If it throws, an error page is sent instead. */
  beforeSend(hook: () => unknown): void {
    this[HOOKS] ??= []
    this[HOOKS].push(hook)
  }

  /** Runs a function once the client has its answer. A failure is logged, and the app waits for it before it closes. */
  afterSend(work: () => unknown): void {
    this[AFTERWARDS] ??= []
    this[AFTERWARDS].push(work)
  }

  /** Adds a request header to those that the response depends on. */
  vary(name: string): this {
    return this.header('vary', joinVary(this.#headers.vary, name))
  }

  /** Sets a cookie, or with `null` removes it. By default it is HttpOnly, SameSite=Lax, and Secure over https. */
  cookie(name: string, value: string | null, { signed, ...options }: CookieOptions & { signed?: boolean } = {}): this {
    const { secure, context } = this.#request
    const defaults: CookieOptions = { path: '/', httpOnly: true, sameSite: 'Lax', secure }
    const settings = { ...defaults, ...options, ...(value === null && { maxAge: 0 }) }
    const text = signed && value !== null ? context.get('app').signer.sign(value, `cookie ${name}`) : (value ?? '')
    return this.#setCookie(`${name};${settings.path};${settings.domain}`, serialize(name, text, settings))
  }

  html(html: string | Markup, status?: number): Response {
    return this.send(String(html), 'text/html; charset=utf-8', status)
  }

  text(text: string, status?: number): Response {
    return this.send(text, 'text/plain; charset=utf-8', status)
  }

  json(value: unknown, status?: number): Response {
    return this.send(toJson(value), 'application/json', status)
  }

  /** Redirects with 302, or with 303 after PUT, PATCH or DELETE, which a client would otherwise repeat. */
  redirect(location: string, status?: number): Response {
    const repeats = ['PUT', 'PATCH', 'DELETE'].includes(this.#request.context.req.method)
    this.header(
      'location',
      location.replace(/[^\x21-\x7e]+/g, (text) => encodeURIComponent(Buffer.from(text).toString())),
    )
    return this.send(null, undefined, status ?? (repeats ? 303 : 302))
  }

  /** Redirects to the page that the request came from, if that is on this site, and else to `fallback`. */
  back(fallback = '/'): Response {
    return this.redirect(this.#request.onSite(this.#request.header('referer')) ?? fallback)
  }

  /** A response with any body. A Content-Type that was set as a header goes before `type`. */
  send(body: Body, type?: string, status = this.#status): Response {
    const context = this.#request.context as RequestContext
    // The type goes first: on Node 20, adding a key to an object that was spread takes five times as long.
    const headers = type ? { 'content-type': type, ...this.#headers } : { ...this.#headers }
    const content = HAS_NO_BODY.has(status ?? 200) ? null : body
    this[MADE] = context.prepared
      ? context.newResponse(content as never, status as never, headers)
      : new Response(content, { status, headers })
    return this[MADE]
  }

  /** Forgets what was meant for a page that will not be sent. */
  [RESTART](): void {
    this[MADE] = undefined
    this.#status = undefined
    this.#headers = Object.fromEntries(Object.entries(this.#headers).filter(([name]) => !DESCRIBES_CONTENT.test(name)))
  }

  /** Gives the final response what it still lacks. */
  [FINISH](response: Response): Response {
    if (response === this[MADE] && !this.#cookies) return response
    // The response may be one that is sent many times, or one from fetch(), whose headers cannot be changed.
    const finished = response === this[MADE] ? response : new Response(response.body, response)
    const { headers } = finished
    for (const [name, value] of Object.entries(this.#headers)) {
      if (name === 'vary') headers.set(name, joinVary(headers.get(name), value))
      else if (!headers.has(name)) headers.set(name, value)
    }
    for (const cookie of this.#cookies?.values() ?? []) headers.append('set-cookie', cookie)
    return finished
  }

  #setCookie(key: string, cookie: string): this {
    this.#cookies ??= new Map()
    this.#cookies.set(key, cookie)
    return this
  }
}

function joinVary(present: string | null | undefined, added: string): string {
  return present ? [...new Set(`${present},${added}`.split(/\s*,\s*/))].join(', ') : added
}

declare module '../container/services.ts' {
  interface RequestServices {
    readonly response: HttpResponse
  }
}
