import type { Context, Next } from 'hono'
import { Component } from '../bundles/component.ts'
import type { MaybePromise } from '../support/objects.ts'

/** What a middleware gives: a response of its own, or nothing once it has called `next()`. */
// biome-ignore lint/suspicious/noConfusingVoidType: a middleware need not return anything
export type Handled = Response | void

/**
 * Runs around a request, by Hono's contract. One instance serves every request; `c.var.app` is the request's app.
 * `config/app.ts` lists it under `middlewares.app` or `middlewares.route`.
 *
 * @example
 * export default class AuthMiddleware extends Middleware {
 *   async handle(c: Context, next: Next) {
 *     if (!(await c.var.app.session.get('user'))) return c.redirect('/login')
 *     await next()
 *   }
 * }
 */
export abstract class Middleware extends Component {
  /** Read once, at boot. With `false` the middleware is left out of every chain. */
  declare enabled?: boolean

  /** `args` are what a route gives after the colon: `.add('role:admin,editor')`. */
  abstract handle(c: Context, next: Next, ...args: string[]): MaybePromise<Handled>
}
