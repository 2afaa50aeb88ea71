import { type Context, type Handled, Middleware, type Next } from 'varve'

/** Sends someone who is logged in already on their way. */
export default class GuestMiddleware extends Middleware {
  async handle(c: Context, next: Next): Promise<Handled> {
    const { app } = c.var
    if (await app.auth.user()) return app.auth.proceed()
    await next()
  }
}
