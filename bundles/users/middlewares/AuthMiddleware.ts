import { type Context, type Handled, Middleware, type Next, type RequestApp } from 'varve'
import type { User } from '../models/UserModel.ts'

/** Lets in users only. A guest's browser goes to the login form, and from there back. */
export default class AuthMiddleware extends Middleware {
  async handle(c: Context, next: Next, ...args: string[]): Promise<Handled> {
    const { app } = c.var
    if (!(await app.auth.user()) && app.request.formats.length === 0) return this.#toLogin(app)
    this.authorize(await app.auth.required(), args)
    await next()
  }

  /** Throws if a user may not pass. */
  protected authorize(_user: User, _args: string[]): void {}

  #toLogin({ request, response, router, flash }: RequestApp): Response {
    const next = request.onSite(request.method === 'GET' ? request.url : request.header('referer'))
    flash.info('Log in to go on.', { clear: true })
    return response.redirect(router.url('users.login', { next }))
  }
}
