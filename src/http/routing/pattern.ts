import { type Place, toError, VarveError } from '../../support/errors.ts'

interface Parameter {
  readonly name: string
  readonly regex: string | undefined
  readonly optional: boolean
}

type Part = string | Parameter

// `{name}`, `{name?}`, `{name:regex}`; `:name`, `:name{regex}`, `:name?`; or `*`. A regex may hold braces of its own.
const REGEX = String.raw`(?:\\.|[^{}\\]|\{[^{}]*\})+`
const PARAMETER = new RegExp(
  String.raw`\{(\w+)(\?)?(?::(${REGEX}))?\}|(?<=[/.-]):([A-Za-z_]\w*)(?:\{(${REGEX})\})?(\?)?|\*`,
  'g',
)
const WILDCARD: Parameter = { name: '*', regex: '.*', optional: true }

// No pattern has braces in its text, so these stand for nothing else.
export const ONE = '{one}'
export const REST = '{rest}'

/** The path of a route: matches a request's path, and builds one from values. */
export class Pattern {
  readonly path: string
  readonly names: readonly string[]
  readonly #parts: readonly Part[]
  readonly #regex: RegExp | undefined

  constructor(path: string, place: Place = {}) {
    this.path = normalizePath(`/${path}`.replace(/^\/+/, '/'))
    this.#parts = parse(this.path)
    this.names = this.#parts.flatMap((part) => (typeof part === 'string' ? [] : part.name))
    try {
      if (this.#parts.some((part) => typeof part === 'string' && /[{}?]/.test(part))) throw 'it has a stray {, } or ?'
      if (this.path.includes('[/{') || this.path.includes('[/:')) throw 'an optional part is written /{name?}'
      if (new Set(this.names).size < this.names.length) throw 'two parameters have the same name'
      this.#regex = this.names.length > 0 ? this.#toRegex() : undefined
    } catch (cause) {
      throw new VarveError('E_ROUTE_INVALID', `The pattern "${path}" is not valid: ${toError(cause).message}.`, place)
    }
  }

  /** The same for two patterns that differ only in the names of their parameters. */
  get shape(): string {
    const describe = ({ optional, regex }: Parameter) => `{${optional ? '?' : ''}${regex ? `:${regex}` : ''}}`
    return this.#parts.map((part) => (typeof part === 'string' ? part : describe(part))).join('')
  }

  /** Segments that match at least what the pattern does: text, ONE for any segment, and last REST for whatever is left. */
  get outline(): string[] {
    const segments = this.#segments.map((segment) =>
      segment.includes(REST) ? REST : segment.includes(ONE) ? ONE : segment,
    )
    return segments.includes(REST) ? segments.slice(0, segments.indexOf(REST) + 1) : segments
  }

  /** Whether the outline says it all: each parameter is one whole segment, of any text. */
  get isPlain(): boolean {
    return this.#segments.every((segment) => segment === ONE || !(segment.includes(ONE) || segment.includes(REST)))
  }

  /** The values of the parameters, still percent-encoded, or undefined if the path does not match. */
  match(path: string): (string | undefined)[] | undefined {
    if (!this.#regex) return path === asRequested(this.path) ? [] : undefined
    const groups = (this.#regex.exec(path) ?? (path === '/' ? this.#regex.exec('') : null))?.groups
    return groups && this.names.map((_, index) => groups[`p${index}`])
  }

  /** The path for these values, one for each parameter. */
  build(values: readonly unknown[]): string {
    let path = ''
    let index = 0
    for (const part of this.#parts) {
      if (typeof part === 'string') path += encodeURI(part).replaceAll('#', '%23')
      else {
        const text = String(values[index++] ?? '')
        path = text === '' && part.optional ? path.replace(/[/.]$/, '') : path + this.#encode(part, text)
      }
    }
    return path.replace(/^\/*/, '/')
  }

  get #segments(): string[] {
    const marks = this.#parts.map((part) =>
      typeof part === 'string' ? asRequested(part) : part.regex || part.optional ? REST : ONE,
    )
    return marks.join('').split('/').slice(1)
  }

  #encode({ name, regex }: Parameter, text: string): string {
    if (text !== '' && !regex) return encodeURIComponent(text)
    if (text !== '' && new RegExp(`^(?:${regex})$`, flagsFor(regex)).test(text)) {
      return text.split('/').map(encodeURIComponent).join('/')
    }
    const problem = text === '' ? `needs a value for "${name}"` : `does not take "${text}" for "${name}"`
    throw new VarveError('E_ROUTE_PARAMETER', `The route ${this.path} ${problem}.`)
  }

  #toRegex(): RegExp {
    let source = ''
    let index = 0
    for (const part of this.#parts) {
      if (typeof part === 'string') source += asRequested(part).replace(/[$()*+.?[\\\]^{|}]/g, '\\$&')
      else {
        const group = `(?<p${index++}>${part.regex ?? '[^/]+?'})`
        // An optional parameter takes the separator before it along.
        source = part.optional
          ? source.replace(/(\/|\\\.)?$/, (separator) => `(?:${separator}${group})?`)
          : source + group
      }
    }
    return new RegExp(`^${source}$`, flagsFor(source))
  }
}

/** `/a/` is `/a`, for routes and requests alike. */
export function normalizePath(path: string): string {
  return path.length > 1 && path.endsWith('/') ? path.slice(0, -1) : path
}

/** A route's text as a request's path has it: decoded, but for two characters that would then be misread. */
const asRequested = (text: string) => text.replace(/[%#]/g, encodeURIComponent)

const flagsFor = (regex = '') => (regex.includes('\\p{') ? 'su' : 's')

function parse(path: string): Part[] {
  const parts: Part[] = []
  let end = 0
  for (const match of path.matchAll(PARAMETER)) {
    const name = match[1] ?? match[4]
    // It is anchored anyway, and anchors of its own would stand in the middle of the path.
    const regex = (match[3] ?? match[5])?.replace(/^\^|(?<!\\)\$$/g, '')
    const parameter = name ? { name, regex, optional: Boolean(match[2] ?? match[6]) } : WILDCARD
    parts.push(path.slice(end, match.index), parameter)
    end = match.index + match[0].length
  }
  return [...parts, path.slice(end)]
}
