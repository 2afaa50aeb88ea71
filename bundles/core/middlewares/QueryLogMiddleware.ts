import { AsyncLocalStorage } from 'node:async_hooks'
import { type Context, Middleware, type Next } from 'varve'

/** In debug, collects each request's queries in `c.var.queries` for the error page. */
export default class QueryLogMiddleware extends Middleware {
  enabled = this.app.debug
  #queries: AsyncLocalStorage<object[]> | undefined

  handle(c: Context, next: Next) {
    this.#queries ??= this.#listen()
    const queries: object[] = []
    c.set('queries', queries)
    return this.#queries.run(queries, next)
  }

  #listen() {
    const queries = new AsyncLocalStorage<object[]>()
    this.app.events.listen('db.query', (query: object) => {
      queries.getStore()?.push(query)
    })
    return queries
  }
}
