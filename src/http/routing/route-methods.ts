import type { MiddlewareHandler } from 'hono'
import type { Route, RouteGroup, RouteTarget } from './route.ts'
import { METHODS, type Router } from './router.ts'

/** As in Hono, middlewares may stand before the handler. */
type Handlers = [...middlewares: MiddlewareHandler[], target: RouteTarget]

/**
 * The methods of the app that declare routes.
 *
 * @example
 * app.get('/hello/{name}', 'Hello:say').name('hello')
 * app.group('/admin', () => app.post('/posts', 'admin/Post:create')).add('auth')
 */
export class RouteMethods {
  declare readonly router: Router

  get(path: string, ...handlers: Handlers): Route {
    return this.on('GET', path, ...handlers)
  }

  post(path: string, ...handlers: Handlers): Route {
    return this.on('POST', path, ...handlers)
  }

  put(path: string, ...handlers: Handlers): Route {
    return this.on('PUT', path, ...handlers)
  }

  patch(path: string, ...handlers: Handlers): Route {
    return this.on('PATCH', path, ...handlers)
  }

  delete(path: string, ...handlers: Handlers): Route {
    return this.on('DELETE', path, ...handlers)
  }

  options(path: string, ...handlers: Handlers): Route {
    return this.on('OPTIONS', path, ...handlers)
  }

  /** Only for a HEAD request that the GET route should not answer. */
  head(path: string, ...handlers: Handlers): Route {
    return this.on('HEAD', path, ...handlers)
  }

  any(path: string, ...handlers: Handlers): Route {
    return this.on(METHODS, path, ...handlers)
  }

  on(methods: string | readonly string[], path: string, ...handlers: Handlers): Route {
    const middlewares = handlers.slice(0, -1) as MiddlewareHandler[]
    return this.router.add([methods].flat(), path, handlers.at(-1) as RouteTarget, middlewares)
  }

  /** Gives the routes that `declare` declares a common prefix and, through the result, common middlewares. */
  group(prefix: string, declare: (app: this) => unknown): RouteGroup {
    return this.router.group(prefix, () => declare(this))
  }

  /** Removes a route of an earlier bundle. `'ANY'` removes it for every method. */
  remove(method: string, path: string): void {
    this.router.remove(method, path)
  }
}
