import type { MiddlewareHandler } from 'hono'
import { definitionOf } from '../bundles/component.ts'
import { SOURCES } from '../bundles/sources.ts'
import type { Application } from '../container/services.ts'
import { type Place, suggest, VarveError } from '../support/errors.ts'
import type { Dictionary } from '../support/objects.ts'
import type { Step } from './chain.ts'
import type { Middleware } from './middleware.ts'
import type { RouteMiddleware } from './routing/route.ts'

type Setting = string | MiddlewareHandler | false
type Level = 'app' | 'route'

/** Turns the middlewares that config and routes name into functions. Each class is made once. */
export class Middlewares {
  readonly #app: Application
  readonly #settings: Record<Level, Dictionary<Setting>>
  readonly #instances = new Map<unknown, Middleware>()

  constructor(app: Application) {
    this.#app = app
    const sources = app[SOURCES]
    sources.switchboard('app.middlewares')
    this.#settings = {
      route: sources.switchboard('app.middlewares.route'),
      app: sources.switchboard('app.middlewares.app'),
    }
    for (const key of Object.keys(this.#settings.route)) this.#configured('route', key, [])
  }

  forApp(): Step[] {
    return Object.keys(this.#settings.app).flatMap((key) => this.#configured('app', key, []))
  }

  forRoute(middlewares: readonly RouteMiddleware[], place: Place): Step[] {
    return middlewares.flatMap((middleware) => {
      if (typeof middleware === 'function') return middleware
      const [key = '', args] = String(middleware).split(/:(.*)/)
      const known = Object.keys(this.#settings.route)
      if (known.includes(key)) return this.#configured('route', key, args?.split(',').map((arg) => arg.trim()) ?? [])
      throw new VarveError('E_MIDDLEWARE_NOT_FOUND', `There is no route middleware "${key}".`, {
        ...place,
        hint: `Name it in config/app.ts under middlewares.route. ${suggest(key, known) ?? ''}`.trim(),
      })
    })
  }

  #configured(level: Level, key: string, args: readonly string[]): Step[] {
    const setting = this.#settings[level][key]
    const sources = this.#app[SOURCES]
    if (setting === false) return []
    if (typeof setting === 'function' && !sources.classes.fits('middlewares', setting)) return [setting]

    const Class = sources.configuredClass<Middleware>('middlewares', `app.middlewares.${level}.${key}`, setting)
    const middleware = this.#instances.get(Class) ?? new Class(this.#app as never)
    this.#instances.set(Class, middleware)
    if (middleware.enabled === false) return []
    if (typeof middleware.handle !== 'function') {
      const place = definitionOf(middleware).sources.at(-1)
      throw new VarveError('E_CLASS_INVALID', 'A middleware must have the method handle(c, next).', place)
    }
    return [args.length > 0 ? (c, next) => middleware.handle(c, next, ...args) : middleware.handle.bind(middleware)]
  }
}
