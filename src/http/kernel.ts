import type { ServerResponse } from 'node:http'
import type { Context } from 'hono'
import { SOURCES } from '../bundles/sources.ts'
import { disposalsOf, type Host, ON_SCOPE, SCOPE } from '../container/container.ts'
import type { Application, RequestApp } from '../container/services.ts'
import { VarveError } from '../support/errors.ts'
import type { MaybePromise } from '../support/objects.ts'
import { andThen } from '../support/promises.ts'
import { compileAction } from './action.ts'
import { type Chain, chain, DONE, type Step } from './chain.ts'
import { RequestContext } from './context.ts'
import { ErrorPages } from './error-pages.ts'
import { withoutBody } from './head.ts'
import { HttpError } from './http-error.ts'
import { readLimits } from './input/limits.ts'
import { Middlewares } from './middlewares.ts'
import { TrustedProxies } from './proxies.ts'
import { decodeParameter, HttpRequest, MATCH, type RequestSettings } from './request.ts'
import { requestApps } from './request-app.ts'
import { AFTERWARDS, FINISH, HOOKS } from './response.ts'
import { type Endpoint, Matcher } from './routing/matcher.ts'
import type { RouteInfo } from './routing/route.ts'
import { SEAL } from './routing/router.ts'

/** Takes a request to its response: app middlewares, route middlewares, action. Every name is resolved at boot. */
export class Kernel {
  readonly #errors: ErrorPages
  readonly #settings: RequestSettings
  readonly #appFor: (request: HttpRequest) => RequestApp
  readonly #run: Chain
  readonly #runHook: Chain
  readonly #ending = new Set<Promise<void>>()

  constructor(app: Application) {
    this.#errors = new ErrorPages(app)
    this.#appFor = requestApps(app)
    const middlewares = new Middlewares(app)
    const join = (steps: Step[], last: Chain) => chain(steps, last, (error, c) => this.#errors.respond(error, c))
    const unrouted = join([(c) => this.#refuse(c)], () => DONE)

    this.#runHook = join([(c) => c.get('app').response[HOOKS]?.pop()?.()], unrouted)

    const passedOn = join([this.#notFound], unrouted)
    const chains = new Map<unknown, Chain>()
    const endpoints = app.router[SEAL]().map(({ pattern, info, places }): Endpoint => {
      // Routes that name the same middlewares and action share one chain.
      const names = [...info.middlewares, info.target]
      const key = names.every((name) => typeof name === 'string') ? JSON.stringify(names) : info
      const run =
        chains.get(key) ?? join([...middlewares.forRoute(info.middlewares, info), handlerOf(app, info)], passedOn)
      chains.set(key, run)
      return { pattern, info, run, places }
    })
    this.#settings = {
      matcher: new Matcher(endpoints.filter(({ info }) => app.console || !isTask(info))),
      limits: readLimits(app.config),
      proxies: new TrustedProxies(app.config.get<string[]>('http.trustedProxies', [])),
    }
    this.#run = join(middlewares.forApp(), (c) => {
      const match = c.get('app').request[MATCH]
      return match ? match.route.run(c) : unrouted(c)
    })
  }

  /** The response itself if nothing had to be waited for, which the server can send with less work. */
  handle(raw: Request, env: { outgoing?: ServerResponse }): MaybePromise<Response> {
    const c = new RequestContext(raw, env, this.#notFound)
    const app = this.#appFor(new HttpRequest(c, this.#settings))
    c.set('app', app)
    const running = this.#run(c)
    return running === DONE ? this.#finish(c, app) : running.then(() => this.#finish(c, app))
  }

  /** The route that a request would take. */
  routeFor(method: string, path: string): RouteInfo | undefined {
    return this.#settings.matcher.match(method, path)?.route.info
  }

  /** Waits for what finished requests have left to do. */
  async idle(): Promise<void> {
    await Promise.all(this.#ending)
  }

  #finish(c: Context, app: RequestApp): MaybePromise<Response> {
    if (app.response[HOOKS]?.length) return this.#runHook(c).then(() => this.#finish(c, app))
    const response = app.response[FINISH](c.res)
    const windUp = () => this.#windUp(app, c.env.outgoing)
    const isDue = scopeOf(app) || app.response[AFTERWARDS]
    // A stream, or a handler that was timed out, may yet ask for its first service.
    if (!isDue) (app as Host)[ON_SCOPE] = windUp
    const ending = isDue && windUp()
    return andThen(ending, () => (c.req.method === 'HEAD' ? withoutBody(response) : response))
  }

  readonly #notFound = (c: Context): Promise<Response> => this.#errors.respond(new HttpError(404), c)

  #refuse(c: Context): Promise<Response> {
    const { request } = c.get('app')
    const allowed = this.#settings.matcher.allowed(request.path).join(', ')
    if (!allowed) return this.#notFound(c)
    const message = `This address does not take ${request.method}. It takes ${allowed}.`
    return this.#errors.respond(new HttpError(405, message, { headers: { allow: allowed } }), c)
  }

  /** Does what was left for afterwards and disposes the request's services: on a socket, once the body has been sent. */
  #windUp(app: RequestApp, outgoing: ServerResponse | undefined): Promise<void> | undefined {
    const isSending = outgoing !== undefined && !outgoing.destroyed
    const report = (error: unknown) => this.#errors.log(app, error, 'Work after a response failed')
    const ending = (async () => {
      // It waits a turn in any case, since a late service is made only after its scope.
      await (isSending && new Promise((sent) => outgoing.once('close', sent)))
      for (const work of app.response[AFTERWARDS] ?? []) await Promise.resolve().then(work).catch(report)
      const scope = scopeOf(app)
      for (const dispose of scope ? disposalsOf(scope) : []) await dispose().catch(report)
      await scope?.dispose().catch(report)
    })().finally(() => this.#ending.delete(ending))
    this.#ending.add(ending)
    return isSending ? undefined : ending
  }
}

const scopeOf = (app: RequestApp) => (app as Host)[SCOPE]

/** A route that is exclusive or scheduled is for the console, whether or not it was declared under `app.console`. */
export const isTask = ({ options }: RouteInfo): boolean => 'exclusive' in options || 'schedule' in options

function handlerOf(app: Application, route: RouteInfo): Step {
  const { target, method, path } = route
  if (typeof target === 'function' && !app[SOURCES].classes.fits('controllers', target)) return target
  if (typeof target !== 'string') {
    throw new VarveError('E_ROUTE_INVALID', `${method} ${path} needs a 'Controller:action' or a function.`, route)
  }
  const action = compileAction(app, target, { bundle: route.bundle, file: route.file })
  return (c) => {
    const requestApp = c.get('app')
    return action(requestApp, requestApp.request[MATCH]?.values.map(decodeParameter) ?? [])
  }
}
