import { toError, VarveError } from '../support/errors.ts'
import { Html, Markup } from '../support/markup.ts'

/** How the instances of a class are stored. `reduce` gives an array of storable values, or nothing for any other value. */
export interface CacheType<Parts extends unknown[] = unknown[]> {
  reduce(value: unknown): Parts | undefined
  revive(parts: Parts): unknown
}

// UTF-8 cannot hold half of a surrogate pair.
const LONE_SURROGATE = /\p{Surrogate}/gu

/** devalue would store a subclass as its base, and an array without its properties. It asks this after every type. */
function refuseLoss(value: unknown): undefined {
  const Base = typeof value === 'object' && [Array, Map, Set, Date, RegExp].find((Class) => value instanceof Class)
  if (!Base) return
  const { name } = (value as object).constructor
  if (Object.getPrototypeOf(value) !== Base.prototype)
    throw new Error(`It holds a ${name}, which would come back as a ${Base.name}`)
  // An array lists its indexes first.
  const last = Object.keys(value as object).at(-1)
  if (last !== undefined && !(Base === Array && /^\d+$/.test(last)))
    throw new Error(`The property "${last}" of its ${name} would be lost`)
}

/** Turns values into text and back, with their types. A value that could not come back the same is refused. */
export class Codec {
  #reducers: Record<string, (value: unknown) => unknown> = {}
  readonly #revivers: Record<string, (parts: never) => unknown> = {}
  #devalue: typeof import('devalue') | undefined

  constructor() {
    this.add<[string]>('Buffer', {
      reduce: (value) => (Buffer.isBuffer(value) ? [value.toString('base64')] : undefined),
      revive: ([text]) => Buffer.from(text, 'base64'),
    })
    this.add<[string, boolean]>('Markup', {
      reduce: (value) => (value instanceof Markup ? [String(value), value instanceof Html] : undefined),
      revive: ([text, isHtml]) => (isHtml ? new Html(text) : new Markup(text)),
    })
  }

  add<Parts extends unknown[]>(name: string, { reduce, revive }: CacheType<Parts>): void {
    const { refuseLoss: _last, ...types } = this.#reducers
    this.#reducers = { ...types, [name]: reduce, refuseLoss }
    this.#revivers[name] = revive
  }

  /** Must be awaited before the first `encode` or `decode`. */
  async load(): Promise<void> {
    this.#devalue ??= await import('devalue')
  }

  /** `subject` names the value in the error. */
  encode(value: unknown, subject = 'The value'): string {
    try {
      const text = (this.#devalue as typeof import('devalue')).stringify(value, this.#reducers)
      return text.replace(LONE_SURROGATE, (half) => JSON.stringify(half).slice(1, -1))
    } catch (cause) {
      const { message, path } = toError(cause) as Error & { path?: string }
      throw new VarveError('E_CACHE_VALUE', `${subject} cannot be stored. ${message}${path ? `, at ${path}` : ''}.`, {
        hint: 'Use plain data, or describe the class with app.cache.addType().',
      })
    }
  }

  /** Nothing, if the text is corrupt or is of a type that no longer fits. */
  decode(text: string | undefined): { value: unknown } | undefined {
    try {
      return text === undefined
        ? undefined
        : this.#devalue && { value: this.#devalue.parse(text, this.#revivers as never) }
    } catch {
      return undefined
    }
  }
}
