import { ONE, type Pattern, REST } from './pattern.ts'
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

/** A route in the tree. Reaching it is enough if it is `plain`; otherwise its pattern has the last word. */
interface Leaf<Route> {
  readonly route: Route
  readonly method: string
  readonly order: number
  readonly plain: boolean
}

class Branch<Route> {
  fixed: Map<string, Branch<Route>> | undefined
  /** Where any one segment leads. */
  one: Branch<Route> | undefined
  /** The routes that end here, and those that may take any rest from here. */
  ending: Leaf<Route>[] | undefined
  open: Leaf<Route>[] | undefined

  child(segment: string): Branch<Route> {
    const child = (segment === ONE ? this.one : this.fixed?.get(segment)) ?? new Branch<Route>()
    if (segment === ONE) this.one = child
    else this.fixed = (this.fixed ?? new Map()).set(segment, child)
    return child
  }
}

/** Finds the first route that matches, in a tree of path segments, so that the number of routes hardly matters. */
export class Matcher<Route extends Matchable> {
  readonly #root = new Branch<Route>()
  readonly #methods = new Set<string>()

  constructor(routes: readonly Route[]) {
    for (const [order, route] of routes.entries()) {
      const { outline, isPlain: plain } = route.pattern
      const list = outline.at(-1) === REST ? 'open' : 'ending'
      const branch = outline
        .filter((segment) => segment !== REST)
        .reduce((at, segment) => at.child(segment), this.#root)
      branch[list] = [...(branch[list] ?? []), { route, method: route.info.method, order, plain }]
      this.#methods.add(route.info.method)
    }
  }

  match(method: string, path: string): Match<Route> | undefined {
    const match = search(this.#root, method, path, 1, [], undefined)
    return match ?? (method === 'HEAD' ? this.match('GET', path) : undefined)
  }

  /** The methods that have a route at a path. */
  allowed(path: string): string[] {
    return [...new Set(['GET', 'HEAD', ...this.#methods])].filter((method) => this.match(method, path))
  }
}

type Found<Route> = (Match<Route> & { readonly order: number }) | undefined

/** The earliest route beneath a branch for the path from `start` on, unless `best` is earlier still. */
function search<Route extends Matchable>(
  branch: Branch<Route>,
  method: string,
  path: string,
  start: number,
  taken: readonly string[],
  best: Found<Route>,
): Found<Route> {
  let found = branch.open ? earliest(branch.open, method, path, taken, best) : best
  if (start > path.length) return branch.ending ? earliest(branch.ending, method, path, taken, found) : found

  const slash = path.indexOf('/', start)
  const end = slash === -1 ? path.length : slash
  const segment = path.slice(start, end)
  const fixed = branch.fixed?.get(segment)
  if (fixed) found = search(fixed, method, path, end + 1, taken, found)
  return branch.one && segment ? search(branch.one, method, path, end + 1, [...taken, segment], found) : found
}

function earliest<Route extends Matchable>(
  leaves: readonly Leaf<Route>[],
  method: string,
  path: string,
  taken: readonly string[],
  best: Found<Route>,
): Found<Route> {
  for (const leaf of leaves) {
    if (leaf.method !== method || (best && best.order < leaf.order)) continue
    const values = leaf.plain ? taken : leaf.route.pattern.match(path)
    if (values) return { route: leaf.route, values, order: leaf.order }
  }
  return best
}
