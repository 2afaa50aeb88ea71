import type { Layers } from '../../bundles/layers.ts'
import { Config } from '../../config/config.ts'
import { suggest, VarveError } from '../../support/errors.ts'
import { Entry } from './entry.ts'
import { Pattern } from './pattern.ts'
import {
  type Declaration,
  describeTarget,
  type KnownName,
  Route,
  type RouteGroup,
  type RouteInfo,
  type RouteMiddleware,
  type RouteNames,
  type RouteTarget,
} from './route.ts'

/** What `any` stands for. A HEAD request takes the GET route. */
export const METHODS: readonly string[] = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS']

export const UNDER: unique symbol = Symbol('under')
export const SEAL: unique symbol = Symbol('seal')

interface Frame {
  readonly prefix: string
  readonly middlewares: RouteMiddleware[]
}

type UrlParams<Name> = Name extends keyof RouteNames ? RouteNames[Name] & object : object
type UrlArguments<Name> =
  Record<never, never> extends UrlParams<Name> ? [params?: UrlParams<Name>] : [params: UrlParams<Name>]

/**
 * The routes of every bundle, in matching order.
 *
 * @example
 * app.router.url('hello', { name: 'Ann', page: 2 })   // '/hello/Ann?page=2'
 */
export class Router {
  readonly #layers: Layers
  readonly #config: Config
  readonly #entries = new Map<string, Entry>()
  readonly #declared: [key: string, entry: Entry, declaration: Declaration][] = []
  readonly #frames: Frame[] = []
  #named: Map<string, Entry> | undefined

  constructor(layers: Layers, config = new Config()) {
    this.#config = config
    this.#layers = layers
  }

  /** Declares a route for some methods. A route with the same method and pattern is replaced in its place. */
  add(methods: readonly string[], path: string, target: RouteTarget, middlewares: RouteMiddleware[] = []): Route {
    const pattern = this.#pattern(path)
    const groupMiddlewares = this.#frames.map((frame) => frame.middlewares)
    const place = this.#layers.origin
    const declaration: Declaration = { pattern, target, place, groupMiddlewares, middlewares, options: {} }
    for (const method of methods.map((name) => name.toUpperCase())) {
      const key = `${method} ${pattern.shape}`
      const entry = this.#entries.get(key) ?? new Entry(method)
      entry.declarations.push(declaration)
      this.#entries.set(key, entry)
      this.#declared.push([key, entry, declaration])
      this.#layers.declare('routes', key, { detail: `${pattern.path} -> ${describeTarget(target)}` })
    }
    return new Route(declaration)
  }

  remove(method: string, path: string): void {
    const { shape } = this.#pattern(path)
    const methods = method.toUpperCase() === 'ANY' ? METHODS : [method.toUpperCase()]
    const removed = methods.map((name) => `${name} ${shape}`).filter((key) => this.#entries.delete(key))
    for (const key of removed) this.#layers.declare('routes', key, { detail: 'removes the route' })
    if (removed.length > 0) return
    const route = `${method} ${this.#pattern(path).path}`
    const routes = this.list().map((info) => `${info.method} ${info.path}`)
    const details = { ...this.#layers.origin, hint: suggest(route, routes) }
    throw new VarveError('E_ROUTE_NOT_FOUND', `There is no route ${route} to remove.`, details)
  }

  /** Gives a prefix to the routes that `declare` declares before it returns. */
  group(prefix: string, declare: () => unknown): RouteGroup {
    const frame: Frame = { prefix, middlewares: [] }
    this.#frames.push(frame)
    // Routes declared after an `await` would silently lack the group's middlewares.
    if (declare() instanceof Promise) {
      throw new VarveError('E_ROUTE_INVALID', `The function of the group "${prefix}" is async.`, this.#layers.origin)
    }
    this.#frames.pop()
    const group: RouteGroup = {
      add(...middlewares) {
        frame.middlewares.push(...middlewares)
        return group
      },
    }
    return group
  }

  /** Runs a bundle's code with the bundle's prefix. */
  async [UNDER](prefix: string, declare: () => Promise<void>): Promise<void> {
    this.#frames.push({ prefix, middlewares: [] })
    await declare().finally(() => this.#frames.pop())
  }

  list(): RouteInfo[] {
    return [...this.#entries.values()].map((entry) => entry.info)
  }

  has(name: string): boolean {
    return (this.#named ?? this.#byName()).has(name)
  }

  /** The path of a named route. Parameters that its pattern does not have become the query string. */
  url<Name extends KnownName<RouteNames>>(name: Name, ...[params]: UrlArguments<Name>): string {
    const named = this.#named ?? this.#byName()
    const entry = named.get(name)
    if (typeof (params ?? {}) !== 'object') {
      throw new VarveError('E_ROUTE_PARAMETER', `The parameters of "${name}" go in an object, as in { id: 5 }.`)
    }
    if (entry) return entry.url((params ?? {}) as Record<string, unknown>)
    throw new VarveError('E_ROUTE_NOT_FOUND', `No route has the name "${name}".`, { hint: suggest(name, named.keys()) })
  }

  /** As `url`, but starting with the site's address, the config key `app.url`. */
  absoluteUrl<Name extends KnownName<RouteNames>>(name: Name, ...params: UrlArguments<Name>): string {
    return this.#config.get<string>('app.url').replace(/\/$/, '') + this.url(name, ...params)
  }

  /** Ends the declaring, and gives the routes in matching order. */
  [SEAL](): Entry[] {
    this.#named = this.#byName()
    return [...this.#entries.values()]
  }

  /** A replaced route answers to its old name too. Where two routes take one name, the later declaration has it. */
  #byName(): Map<string, Entry> {
    const named = new Map<string, Entry>()
    for (const [key, entry, { name }] of this.#declared) {
      if (name !== undefined && this.#entries.get(key) === entry) named.set(name, entry)
    }
    return named
  }

  #pattern(path: string): Pattern {
    const { origin } = this.#layers
    if (this.#named) throw new VarveError('E_ROUTE_INVALID', `The route "${path}" comes after the app has booted.`)
    const parts = [...this.#frames.map((frame) => frame.prefix), path]
    return new Pattern(parts.map((part) => part.replace(/^\/*/, '/').replace(/\/$/, '')).join(''), origin)
  }
}

declare module '../../container/services.ts' {
  interface Services {
    readonly router: Router
  }
}
