import type { Handler, MiddlewareHandler } from 'hono'
import type { Origin } from '../../bundles/layers.ts'
import type { Dictionary } from '../../support/objects.ts'
import type { Pattern } from './pattern.ts'

/** The routes' names, each with its parameters. `types:generate` fills this in. */
export interface RouteNames {}

/** The actions that a route can name, such as `'Hello:say'`. `types:generate` fills this in. */
export interface RouteActions {}

/** The keys of a generated interface, or any string while it is empty. */
export type KnownName<Names> = [keyof Names] extends [never] ? string : keyof Names & string

/** `'Controller:action'`, or a Hono handler. */
export type RouteTarget = KnownName<RouteActions> | Handler

/** A key of `app.middlewares.route`, with any arguments after a colon (`'role:admin,editor'`), or a Hono middleware. */
export type RouteMiddleware = string | MiddlewareHandler

/** What one call in a routes file says. */
export interface Declaration {
  readonly pattern: Pattern
  readonly target: string | Handler
  readonly place: Origin
  /** Those of the groups around it, outermost first. */
  readonly groupMiddlewares: readonly (readonly RouteMiddleware[])[]
  readonly middlewares: RouteMiddleware[]
  readonly options: Dictionary
  name?: string
  without?: readonly RouteMiddleware[] | 'all'
}

/**
 * A route that is being declared. One that replaces another keeps the other's name, middlewares and options.
 *
 * @example
 * app.get('/account', 'Account:index').name('account').add('auth')
 */
export class Route {
  readonly #declaration: Declaration

  constructor(declaration: Declaration) {
    this.#declaration = declaration
  }

  name(name: string): this {
    this.#declaration.name = name
    return this
  }

  /** Adds middlewares. They run in the order given, after those of the route's groups. */
  add(...middlewares: RouteMiddleware[]): this {
    this.#declaration.middlewares.push(...middlewares)
    return this
  }

  /** Drops middlewares that it has from its groups or from the route that it replaces: those named, or else all. */
  without(...middlewares: RouteMiddleware[]): this {
    const earlier = this.#declaration.without ?? []
    this.#declaration.without = middlewares.length === 0 || earlier === 'all' ? 'all' : [...earlier, ...middlewares]
    return this
  }

  /** Sets a value that middlewares can read from `request.route.options`. */
  option(name: string, value: unknown): this {
    this.#declaration.options[name] = value
    return this
  }

  /** Takes unsafe requests from other sites' pages too, as a webhook or a payment's return may have to. */
  allowCrossSite(allowed = true): this {
    return this.option('allowCrossSite', allowed)
  }

  /** Makes it a task that runs in one process at a time. */
  exclusive(exclusive = true): this {
    return this.option('exclusive', exclusive)
  }

  /** Makes it a task that `deploy:cron` lists, at the times of a crontab expression. */
  schedule(expression: string | false): this {
    return this.option('schedule', expression)
  }
}

/** Routes that share a prefix and middlewares. */
export interface RouteGroup {
  add(...middlewares: RouteMiddleware[]): RouteGroup
}

/** A route as it stands when every bundle has had its say. */
export interface RouteInfo {
  readonly method: string
  readonly path: string
  readonly name: string | undefined
  readonly target: string | Handler
  readonly middlewares: readonly RouteMiddleware[]
  readonly options: Readonly<Dictionary>
  readonly bundle: string
  readonly file: string
}

/** A target or a middleware, for people to read. */
export function describeTarget(target: RouteInfo['target'] | RouteMiddleware): string {
  return typeof target === 'function' ? `${target.name || 'function'}()` : String(target)
}
