import type { Context } from 'hono'
import { Presenter } from '../view/presenter.ts'
import { HttpError } from './http-error.ts'
import type { HttpResponse } from './response.ts'

/**
 * Answers requests; each request gets a new instance. An action takes the route's parameters in order, and returns
 * a string (HTML), a Response, an object or array (JSON), or nothing, which renders `controllers/<Name>/<action>`.
 *
 * @example
 * export default class HelloController extends Controller {
 *   async say(name: string) {
 *     this.set({ name, posts: await this.Post.latest() })
 *   }
 * }
 */
export class Controller extends Presenter {
  get response(): HttpResponse {
    return this.app.response
  }

  /** Hono's context. */
  get context(): Context {
    return this.app.request.context
  }

  /** Runs after `initialize()`. If it returns something, as an action would, the action does not run. */
  beforeAction(_action: string): unknown {
    return undefined
  }

  /** Runs after the action, before its template is rendered. */
  afterAction(_action: string): unknown {
    return undefined
  }

  /** Stops the action and answers with an error page. */
  abort(status = 404, message?: string): never {
    throw new HttpError(status, message)
  }
}
