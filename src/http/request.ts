import type { IncomingMessage } from 'node:http'
import type { StandardSchemaV1 } from '@standard-schema/spec'
import type { Context } from 'hono'
import { parse as parseCookies } from 'hono/utils/cookie'
import { type Dictionary, getPath, merge, own } from '../support/objects.ts'
import type { Format } from '../view/engine.ts'
import { type ValidateOptions, validate } from './forms/validation.ts'
import { HttpError } from './http-error.ts'
import { readBody } from './input/body.ts'
import type { Limits } from './input/limits.ts'
import type { UploadedFile } from './input/upload.ts'
import { parseQuery } from './input/urlencoded.ts'
import { pathOnSite } from './on-site.ts'
import { plainAddress, type TrustedProxies, UNIX } from './proxies.ts'
import { type Match, type Matcher, paramsOf } from './routing/matcher.ts'
import type { RouteInfo } from './routing/route.ts'

/** What every request of one app is read with. */
export interface RequestSettings {
  readonly limits: Limits
  readonly proxies: TrustedProxies
  readonly matcher: Matcher
}

export const MATCH: unique symbol = Symbol('match')

const PROCESS_ID = Math.random().toString(36).slice(2, 10).padEnd(8, '0')
let requestCount = 0

/**
 * What the client sent. Everything is worked out when it is first asked for.
 *
 * @example
 * const page = Number(this.request.input('page', 1))
 */
export class HttpRequest {
  /** Names this request in the logs and in the X-Request-Id header. */
  id = `${PROCESS_ID}-${(++requestCount).toString(36)}`
  /** When the request arrived, in milliseconds since 1970. */
  readonly startedAt = Date.now()
  /** The path, decoded, without a trailing slash. */
  readonly path: string
  /** Hono's context. */
  readonly context: Context;
  [MATCH]: Match | undefined
  readonly #settings: RequestSettings
  #method: string
  #negotiator: ((accept: string) => readonly Format[]) | undefined
  #query: Dictionary | undefined
  #body: unknown
  #files: Dictionary | undefined
  #cookies: Dictionary<string> | undefined

  constructor(context: Context, settings: RequestSettings) {
    this.context = context
    this.path = context.req.path
    this.#settings = settings
    this.#method = context.req.method
    this[MATCH] = settings.matcher.match(this.#method, this.path)
  }

  get method(): string {
    return this.#method
  }

  /** A middleware that sets the method changes the route with it. */
  set method(method: string) {
    this.#method = method
    this[MATCH] = this.#settings.matcher.match(method, this.path)
  }

  /** The route that will answer, if there is one. */
  get route(): RouteInfo | undefined {
    return this[MATCH]?.route.info
  }

  /** The route's parameters by name. */
  get params(): Dictionary<string | undefined> {
    return Object.fromEntries(paramsOf(this[MATCH]).map(([name, value]) => [name, decodeParameter(value)]))
  }

  /** The whole URL as the client sees it. */
  get url(): string {
    const url = this.#rawUrl
    return this.origin + url.slice(url.indexOf('/', 8))
  }

  /** The scheme and host as the client sees them, such as `https://example.com`. */
  get origin(): string {
    return `${this.secure ? 'https' : 'http'}://${this.host}`
  }

  get host(): string {
    const forwarded = this.#forwarded('x-forwarded-host')
    return forwarded && /^[\w.:[\]-]+$/.test(forwarded) ? forwarded : (this.#rawUrl.split('/', 3)[2] ?? '')
  }

  /** Whether the client came over https. */
  get secure(): boolean {
    const scheme = this.#forwarded('x-forwarded-proto')
    if (scheme) return scheme.toLowerCase() === 'https'
    // On a socket the URL is no guide, since a client can put a whole one in its request line.
    const socket = this.#socket
    return socket ? 'encrypted' in socket : this.#rawUrl.startsWith('https:')
  }

  /** The client's address. A task, or a request given to `app.fetch()`, has none. */
  get ip(): string | undefined {
    const client = this.#settings.proxies.clientOf(this.#peer, this.header('x-forwarded-for'))
    return client === UNIX ? undefined : client
  }

  /** The formats that the client would rather have than HTML, best first. */
  get formats(): readonly Format[] {
    return this.#negotiator?.(this.header('accept') ?? '*/*') ?? []
  }

  /** Says how `formats` follow from the Accept header. NegotiationMiddleware calls it. */
  negotiate(negotiator: (accept: string) => readonly Format[]): void {
    this.#negotiator = negotiator
  }

  get query(): Dictionary {
    const url = this.#rawUrl
    const start = url.indexOf('?')
    this.#query ??= parseQuery(start === -1 ? '' : (url.slice(start + 1).split('#', 1)[0] ?? ''), this.#settings.limits)
    return this.#query
  }

  /** The fields of a form, or what a JSON body holds. Empty for any other body. */
  get body(): Dictionary {
    this.#body ??= {}
    return this.#body as Dictionary
  }

  /** The uploaded files by field name, nested as `body` is. */
  get uploads(): Dictionary {
    return this.#files ?? {}
  }

  get cookies(): Readonly<Dictionary<string>> {
    this.#cookies ??= parseCookies(this.header('cookie') ?? '')
    return this.#cookies
  }

  /** A field of the body, or else of the query string. A dotted name reaches into nested fields. */
  input<Fallback = undefined>(name: string, fallback?: Fallback): unknown {
    const value = field(this.body, name)
    const found = value === undefined ? field(this.query, name) : value
    return found === undefined ? fallback : found
  }

  header(name: string): string | undefined {
    return this.context.req.header(name)
  }

  cookie(name: string): string | undefined {
    return own(this.cookies, name) as string | undefined
  }

  /** The value of a cookie that was set with `signed: true`, unless it has been tampered with. */
  signedCookie(name: string): string | undefined {
    const signed = this.cookie(name)
    return signed === undefined ? undefined : this.context.get('app').signer.verify(signed, `cookie ${name}`)
  }

  file(name: string): UploadedFile | undefined {
    return this.files(name)[0]
  }

  /** The files of a field that takes several. */
  files(name: string): UploadedFile[] {
    return [field(this.uploads, name)].flat().filter((file): file is UploadedFile => file instanceof File)
  }

  /**
   * Checks the body with its files, or for GET the query string, against any Standard Schema, and gives the result.
   *
   * @example
   * const { title } = await this.request.validate(z.object({ title: z.string().min(1) }))
   */
  validate<Schema extends StandardSchemaV1>(
    schema: Schema,
    options: ValidateOptions = {},
  ): Promise<StandardSchemaV1.InferOutput<Schema>> {
    const isRead = this.#method === 'GET' || this.#method === 'HEAD'
    return validate(schema, isRead ? this.query : merge(this.body, this.#files), options)
  }

  /** The path of an address if it lies on this site, and else undefined. For return addresses that a visitor gives. */
  onSite(address: unknown): string | undefined {
    return pathOnSite(address, this.origin)
  }

  /** Reads the query string and the body, and refuses what is malformed or over a limit. InputMiddleware calls it. */
  async read(): Promise<void> {
    if (!this.query || this.#method === 'GET' || this.#method === 'HEAD') return
    const { body, files } = await readBody(this.context.req, this.#settings.limits)
    this.#body = body
    this.#files = files
  }

  /** The URL as this server got it. */
  get #rawUrl(): string {
    return this.context.req.raw.url
  }

  get #socket(): IncomingMessage['socket'] | undefined {
    return (this.context.env as { incoming?: IncomingMessage }).incoming?.socket
  }

  get #peer(): string | undefined {
    const socket = this.#socket
    if (!socket) return undefined
    // A closed TCP socket has no address either, and must not pass for a Unix one.
    const server = (socket as { server?: { address(): unknown } }).server
    if (typeof server?.address() === 'string') return UNIX
    return socket.remoteAddress && plainAddress(socket.remoteAddress)
  }

  /** The value that the nearest proxy gave to a header, if the peer is a trusted proxy. */
  #forwarded(name: string): string | undefined {
    const value = this.#settings.proxies.isEmpty ? undefined : this.header(name)
    return value && this.#settings.proxies.trusts(this.#peer) ? value.split(',').at(-1)?.trim() : undefined
  }
}

function field(fields: unknown, name: string): unknown {
  const value = own(fields, name)
  return value === undefined ? getPath(fields, name) : value
}

export function decodeParameter(value: string | undefined): string | undefined {
  try {
    return value?.includes('%') ? decodeURIComponent(value) : value
  } catch {
    throw new HttpError(400, `The path holds "${value}", which is not valid percent-encoded UTF-8.`)
  }
}

declare module '../container/services.ts' {
  interface RequestServices {
    readonly request: HttpRequest
  }
}
