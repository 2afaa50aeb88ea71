import { Context } from 'hono'
import { HonoRequest } from 'hono/request'
import { getPath } from 'hono/utils/url'
import type { RequestApp } from '../container/services.ts'
import { MATCH } from './request.ts'
import { paramsOf } from './routing/matcher.ts'
import { normalizePath } from './routing/pattern.ts'

type Options = NonNullable<ConstructorParameters<typeof Context>[1]>

/** Our route in the shape of a Hono router's result, for `c.req.param()` and its like. It is made if they ask. */
class HonoMatch {
  readonly #context: Context

  constructor(context: Context) {
    this.#context = context
  }

  get 0(): unknown[] {
    const match = this.#context.get('app').request[MATCH]
    if (!match) return []
    const { info } = match.route
    const params = Object.fromEntries(paramsOf(match))
    const route = { basePath: '/', method: info.method, path: info.path, handler: info.target }
    return [[[info.target, route], Object.setPrototypeOf(params, null)]]
  }
}

/** Hono's request, with the URL that the visitor sees. Behind a proxy, `csrf()` and its like would go wrong without. */
class VisitorRequest extends HonoRequest {
  readonly #context: Context

  constructor(raw: Request, context: Context) {
    super(raw, normalizePath(getPath(raw)), new HonoMatch(context) as never)
    this.#context = context
  }

  override get url(): string {
    return this.#context.get('app').request.url
  }
}

/** Hono's context, for requests that our router matches. */
export class RequestContext extends Context {
  /** Whether something has set a header or status the Hono way, which only Hono's own responses take up. */
  prepared = false
  readonly #req: HonoRequest

  constructor(request: Request, env: object, notFoundHandler: Options['notFoundHandler']) {
    super(request, { env, notFoundHandler })
    this.#req = new VisitorRequest(request, this)
    this.header = this.#noting(this.header)
    this.status = this.#noting(this.status)
  }

  override get req(): HonoRequest {
    return this.#req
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
