import { type Context, FormMemory, HttpError, Middleware, type Next } from 'varve'

const METHODS = ['POST', 'PUT', 'PATCH', 'DELETE']

/** Lets a form stand for PUT, PATCH or DELETE through `_method`, and recalls a rejected form for its page. */
export default class FormMiddleware extends Middleware {
  handle(c: Context, next: Next) {
    const app = c.get('app')
    const { request } = app
    if (request.method === 'GET' && request.header('cookie')?.includes(FormMemory.cookie)) {
      return app.form.recall().then(next)
    }
    if (request.method === 'POST' && request.body._method) {
      const method = String(request.body._method).trim().toUpperCase()
      if (!METHODS.includes(method)) throw new HttpError(400, `_method must be one of ${METHODS.join(', ')}.`)
      request.method = method
    }
    return next()
  }
}
