import type { Chain } from '../chain.ts'
import { ONE, type Pattern, REST } from './pattern.ts'
import type { RouteInfo } from './route.ts'

/** A route that is ready to run. */
export interface Endpoint {
  readonly pattern: Pattern
  readonly info: RouteInfo
  readonly run: Chain
  /** The place of each parameter among the values, also by the names that a replaced route had for it. */
  readonly places: ReadonlyMap<string, number>
}

export interface Match {
  readonly route: Endpoint
  /** The values of the pattern's parameters, still percent-encoded. */
  readonly values: readonly (string | undefined)[]
}

/** The parameters of a match by name, still percent-encoded. */
export function paramsOf(match: Match | undefined): [name: string, value: string | undefined][] {
  return match ? [...match.route.places].map(([name, place]) => [name, match.values[place]]) : []
}

/**
 * A route in the tree. Reaching it is enough if it is `plain`; otherwise its pattern has the last word.
 * With thousands of routes, each object on the way is a miss in the processor's cache, so a leaf holds all it needs.
 */
interface Leaf extends Endpoint {
  readonly method: string
  readonly order: number
  readonly plain: boolean
  /** The next route in the same place. */
  readonly next: Leaf | undefined
}

class Branch {
  fixed: Map<string, Branch> | undefined
  /** Where any one segment leads. */
  one: Branch | undefined
  /** The routes that end here, and those that may take any rest from here. */
  ending: Leaf | undefined
  open: Leaf | undefined

  child(segment: string): Branch {
    const child = (segment === ONE ? this.one : this.fixed?.get(segment)) ?? new Branch()
    if (segment === ONE) this.one = child
    else this.fixed = (this.fixed ?? new Map()).set(segment, child)
    return child
  }
}

/** Finds the first route that matches, in a tree of path segments, so that the number of routes hardly matters. */
export class Matcher {
  readonly #root = new Branch()
  readonly #methods: readonly string[]

  constructor(routes: readonly Endpoint[]) {
    this.#methods = [...new Set(['GET', 'HEAD', ...routes.map(({ info }) => info.method)])]
    for (const [order, { pattern, info, run, places }] of [...routes.entries()].reverse()) {
      const { outline, isPlain: plain } = pattern
      const list = outline.at(-1) === REST ? 'open' : 'ending'
      const branch = outline
        .filter((segment) => segment !== REST)
        .reduce((at, segment) => at.child(segment), this.#root)
      // One string for all the routes of a method.
      const method = this.#methods.find((name) => name === info.method) as string
      branch[list] = { pattern, info, run, places, method, order, plain, next: branch[list] }
    }
  }

  match(method: string, path: string): Match | undefined {
    const match = search(this.#root, method, path, 1, [], undefined)
    return match ?? (method === 'HEAD' ? this.match('GET', path) : undefined)
  }

  /** The methods that have a route at a path. */
  allowed(path: string): string[] {
    return this.#methods.filter((method) => this.match(method, path))
  }
}

type Found = (Match & { readonly route: Leaf }) | undefined

/** The earliest route beneath a branch for the path from `start` on, unless `best` is earlier still. */
function search(
  branch: Branch,
  method: string,
  path: string,
  start: number,
  taken: readonly string[],
  best: Found,
): Found {
  let found = earliest(branch.open, method, path, taken, best)
  if (start > path.length) return earliest(branch.ending, method, path, taken, found)

  const slash = path.indexOf('/', start)
  const end = slash === -1 ? path.length : slash
  const segment = path.slice(start, end)
  const fixed = branch.fixed?.get(segment)
  if (fixed) found = search(fixed, method, path, end + 1, taken, found)
  return branch.one && segment ? search(branch.one, method, path, end + 1, [...taken, segment], found) : found
}

function earliest(first: Leaf | undefined, method: string, path: string, taken: readonly string[], best: Found): Found {
  for (let route = first; route; route = route.next) {
    if (route.method !== method || (best && best.route.order < route.order)) continue
    const values = route.plain ? taken : route.pattern.match(path)
    if (values) return { route, values }
  }
  return best
}
