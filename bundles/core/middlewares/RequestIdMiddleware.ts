import { type Context, Middleware, type Next } from 'varve'

/** Sends the id that a request has in the logs, so that a report can be matched to them. */
export default class RequestIdMiddleware extends Middleware {
  static defaults = {
    header: 'x-request-id',
    /** Takes the id from the request's own header. Only for a proxy that always sets it. */
    adopt: false,
  }

  readonly #header = this.options<string>('header')
  readonly #adopts = this.options<boolean>('adopt')

  handle(c: Context, next: Next) {
    const { request, response } = c.get('app')
    const given = this.#adopts && request.header(this.#header)
    if (given && /^[\w.=-]{1,128}$/.test(given)) request.id = given
    response.header(this.#header, request.id)
    return next()
  }
}
