import { TrieRouter } from 'hono/router/trie-router'
import type { Pattern } from './pattern.ts'
import type { RouteInfo } from './route.ts'

export interface Matchable {
  readonly pattern: Pattern
  readonly info: RouteInfo
}

export interface Match<Route> {
  readonly route: Route
  /** The values of the pattern's parameters, still percent-encoded. */
  readonly values: readonly (string | undefined)[]
}

/** Finds the first route that matches. Hono's trie narrows the field, so the number of routes hardly matters. */
export class Matcher<Route extends Matchable> {
  readonly #trie = new TrieRouter<Route>()
  readonly #fixed = new Map<string, readonly Match<Route>[]>()

  constructor(routes: readonly Route[]) {
    for (const route of routes) this.#trie.add('ALL', route.pattern.outline, route)
    for (const { pattern } of routes)
      if (pattern.names.length === 0) this.#fixed.set(pattern.path, this.#at(pattern.path))
  }

  match(method: string, path: string): Match<Route> | undefined {
    const match = this.#at(path).find(({ route }) => route.info.method === method)
    return match ?? (method === 'HEAD' ? this.match('GET', path) : undefined)
  }

  /** The methods that have a route at a path. */
  allowed(path: string): string[] {
    const methods = this.#at(path).map(({ route }) => route.info.method)
    return [...new Set(methods.flatMap((method) => (method === 'GET' ? ['GET', 'HEAD'] : method)))]
  }

  #at(path: string): readonly Match<Route>[] {
    const known = this.#fixed.get(path)
    if (known) return known
    const matches: Match<Route>[] = []
    for (const [route] of this.#trie.match('ALL', path)[0]) {
      const values = route.pattern.match(path)
      if (values) matches.push({ route, values })
    }
    return matches
  }
}
