import type { Context } from 'hono'
import { HTTPException } from 'hono/http-exception'
import { SOURCES } from '../bundles/sources.ts'
import type { Application, RequestApp } from '../container/services.ts'
import { assertLogger } from '../log/loggers.ts'
import { type Action, compileAction } from './action.ts'
import { forVisitors } from './for-visitors.ts'
import { ValidationError } from './forms/validation.ts'
import type { HttpError } from './http-error.ts'
import { RESTART } from './response.ts'

/** Logs what went wrong in a request and has ErrorController answer it, or in debug, DebugController. */
export class ErrorPages {
  readonly #app: Application
  readonly #logger: string | false
  readonly #actions = new Map<string, Action>()

  constructor(app: Application) {
    this.#app = app
    this.#logger = app.config.get<string | false>('app.error.log', false)
    if (this.#logger) {
      assertLogger(this.#logger, app.config.get('loggers', {}), app[SOURCES].placeOfConfig('app.error.log'))
    }
  }

  async respond(thrown: Error, c: Context): Promise<Response> {
    const app = c.get('app')
    app.response[RESTART]()
    if (thrown instanceof HTTPException && thrown.res) return thrown.getResponse()

    const error = forVisitors(thrown, app.request)
    const isOurs = error.status >= 500
    if (isOurs) this.log(app, thrown, 'A request failed')
    // Whoever runs a task may see everything, and has no use for a page.
    if (app.console) return app.response.text(isOurs ? (thrown.stack ?? thrown.message) : error.message, error.status)

    const reference = isOurs && app.debug ? 'Debug:error' : actionFor(error)
    try {
      return await this.#action(reference)(prepare(app, error), [error])
    } catch (failure) {
      this.log(app, failure, 'The error page failed')
      app.response[RESTART]()
      return prepare(app, error).response.text(`${error.status} ${error.message}`)
    }
  }

  log({ request }: RequestApp, err: unknown, message: string): void {
    if (!this.#logger) return
    // A route's pattern is logged rather than the path, which may hold a token.
    const details = { err, requestId: request.id, method: request.method, path: request.route?.path ?? request.path }
    try {
      this.#app.log.logger(this.#logger).error(details, message)
    } catch (failure) {
      console.error(err, failure)
    }
  }

  #action(reference: string): Action {
    const action = this.#actions.get(reference) ?? compileAction(this.#app, reference)
    this.#actions.set(reference, action)
    return action
  }
}

function actionFor(error: HttpError): string {
  if (error instanceof ValidationError) return 'Error:invalid'
  return { 404: 'Error:notFound', 405: 'Error:notAllowed' }[error.status] ?? 'Error:error'
}

function prepare(app: RequestApp, { status, headers }: HttpError): RequestApp {
  app.response.status(status)
  for (const [name, value] of Object.entries(headers)) app.response.header(name, value)
  return app
}
