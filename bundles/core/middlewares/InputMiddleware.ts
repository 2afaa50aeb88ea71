import { type Context, Middleware, type Next } from 'varve'

/** Reads the query string and body before any route runs, so that bad or oversized input is refused in one place. */
export default class InputMiddleware extends Middleware {
  handle(c: Context, next: Next) {
    const { request } = c.get('app')
    return request.method === 'GET' && !c.req.raw.url.includes('?') ? next() : request.read().then(next)
  }
}
