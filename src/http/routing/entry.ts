import { isPlainObject } from '../../support/objects.ts'
import type { Pattern } from './pattern.ts'
import type { Declaration, RouteInfo, RouteMiddleware } from './route.ts'

/** One method and pattern, with each declaration that was made for it, lowest first. */
export class Entry {
  readonly method: string
  readonly declarations: Declaration[] = []

  constructor(method: string) {
    this.method = method
  }

  get pattern(): Pattern {
    return this.#top.pattern
  }

  /** A middleware that a replacement has kept still asks for a parameter by its old name. */
  get places(): Map<string, number> {
    return new Map(
      this.declarations.flatMap(({ pattern }) => pattern.names.map((name, place) => [name, place] as const)),
    )
  }

  get info(): RouteInfo {
    const { pattern, target, place } = this.#top
    return {
      method: this.method,
      path: pattern.path,
      name: this.declarations.findLast(({ name }) => name !== undefined)?.name,
      target,
      middlewares: this.declarations.reduce(layMiddlewares, []),
      options: Object.assign({}, ...this.declarations.map(({ options }) => options)),
      ...place,
    }
  }

  /** The URL for some parameters. Each may go by its name in any declaration, and the rest become the query string. */
  url(params: Readonly<Record<string, unknown>>): string {
    const spellings = this.declarations.map(({ pattern }) => pattern.names).reverse()
    const own = spellings.find((names) => names.every((name) => name in params)) ?? this.pattern.names
    const values = own.map(
      (name, index) => params[name] ?? spellings.map((names) => params[names[index] ?? '']).find(Boolean),
    )

    const rest = Object.keys(params).filter((name) => !spellings.some((names) => names.includes(name)))
    const query = new URLSearchParams(rest.flatMap((name) => toFields(name, params[name])))
    return this.pattern.build(values) + (query.size > 0 ? `?${query}` : '')
  }

  get #top(): Declaration {
    return this.declarations.at(-1) as Declaration
  }
}

/** The fields that `request.query` would read back as this value. */
function toFields(name: string, value: unknown): [string, string][] {
  if (value === undefined || value === null) return []
  const isFlatList = Array.isArray(value) && !value.some((item) => isPlainObject(item) || Array.isArray(item))
  if (isFlatList) return value.flatMap((item) => toFields(name, item))
  if (value instanceof Date) return [[name, value.toJSON()]]
  if (!isPlainObject(value) && !Array.isArray(value)) return [[name, String(value)]]
  return Object.entries(value).flatMap(([key, inner]) => toFields(`${name}[${key}]`, inner))
}

function layMiddlewares(beneath: RouteMiddleware[], declaration: Declaration): RouteMiddleware[] {
  const { groupMiddlewares, middlewares, without = [] } = declaration
  const keyOf = (middleware: RouteMiddleware) => (typeof middleware === 'string' ? middleware.split(':')[0] : undefined)
  const isKept = (middleware: RouteMiddleware) =>
    without !== 'all' && !without.some((dropped) => dropped === middleware || dropped === keyOf(middleware))
  return [...new Set([...[...beneath, ...groupMiddlewares.flat()].filter(isKept), ...middlewares])]
}
