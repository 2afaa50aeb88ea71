import { Context } from 'hono'
import { getPath } from 'hono/utils/url'
import type { RequestApp } from '../container/services.ts'
import type { Match, Matchable } from './routing/matcher.ts'
import { normalizePath } from './routing/pattern.ts'

type Options = NonNullable<ConstructorParameters<typeof Context>[1]>

/** Hono's context, for requests that our router matches. */
export class RequestContext extends Context {
  /** Whether something has set a header or status the Hono way, which only Hono's own responses take up. */
  prepared = false
  readonly #matches: unknown[]

  constructor(request: Request, env: object, notFoundHandler: Options['notFoundHandler']) {
    const matches: unknown[] = []
    super(request, { env, notFoundHandler, path: normalizePath(getPath(request)), matchResult: [matches] as never })
    this.#matches = matches
    this.header = this.#noting(this.header)
    this.status = this.#noting(this.status)
  }

  /** Lets `c.req.param()` and Hono's route helpers see the route. */
  showRoute({ route, values }: Match<Matchable>): void {
    const params: Record<string, string | undefined> = Object.create(null)
    for (const [index, name] of route.pattern.names.entries()) params[name] = values[index]
    const { method, path, target: handler } = route.info
    this.#matches[0] = [[handler, { basePath: '/', method, path, handler }], params]
  }

  #noting<Setter extends (...args: never[]) => void>(set: Setter): Setter {
    return ((...args) => {
      this.prepared = true
      set(...args)
    }) as Setter
  }
}

declare module 'hono' {
  interface ContextVariableMap {
    app: RequestApp
  }
}
