import { HttpError, type RequestApp } from 'varve'
import type { User } from '../models/UserModel.ts'

const KEY = 'users.login'

/**
 * Who is logged in, for one request.
 *
 * @example
 * const user = await this.app.auth.user()
 */
export class Auth {
  /** The user, once `user()` has been awaited. That has happened behind the `auth` middleware and in every page. */
  current: User | null = null
  readonly #app: RequestApp
  #loading: Promise<void> | undefined

  constructor(app: RequestApp) {
    this.#app = app
  }

  async user(): Promise<User | null> {
    this.#loading ??= this.#load()
    await this.#loading
    return this.current
  }

  /** The user, on a route that has the `auth` middleware. Anywhere else a guest gets 401. */
  async required(): Promise<User> {
    const user = await this.user()
    if (!user) throw new HttpError(401, 'Log in first.')
    return user
  }

  async login(user: User): Promise<void> {
    this.remember(user)
    await this.#app.events.fire('user.login', user)
  }

  /** Ties the session, under a new id, to a user's present password. */
  remember(user: User): void {
    this.#app.session.regenerate()
    this.#app.session.set(KEY, { id: user.id, stamp: user.sessionStamp })
    this.#settle(user)
  }

  logout(): void {
    this.#app.session.destroy()
    this.#settle(null)
  }

  /** Redirects to where the visitor was going before logging in, if that is on this site. */
  proceed(): Response {
    const { request, response, config } = this.#app
    return response.redirect(request.onSite(request.input('next')) ?? config.get<string>('users.home'))
  }

  async #load(): Promise<void> {
    const login = await this.#app.session.get<{ id: number; stamp: string }>(KEY)
    if (!login) return
    const user = await this.#app.registry.models.User.find(login.id)
    // The password has changed since this session began, or the account is gone.
    if (user?.sessionStamp !== login.stamp) this.logout()
    else this.current = user
  }

  #settle(user: User | null): void {
    this.current = user
    this.#loading = Promise.resolve()
  }
}
