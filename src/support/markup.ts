/** Text that is safe to print as it is. Templates do not escape it. */
export class Markup {
  readonly #text: string

  constructor(text: string) {
    this.#text = text
  }

  // A helper or filter that was written for strings may be handed what a template has captured.
  static {
    for (const [name, method] of Object.entries(Object.getOwnPropertyDescriptors(String.prototype))) {
      if (!(name in Markup.prototype) && name !== 'length') Object.defineProperty(Markup.prototype, name, method)
    }
  }

  get length(): number {
    return this.#text.length
  }

  toString(): string {
    return this.#text
  }

  toJSON(): string {
    return this.#text
  }
}

/** Markup that is known to be HTML. To a JSON or XML template it is a value like any other, and is escaped. */
export class Html extends Markup {}

const SPECIAL = /[&<>"']/

function entityFor(code: number): string | undefined {
  if (code > 62) return undefined
  if (code === 38) return '&amp;'
  if (code === 60) return '&lt;'
  if (code === 62) return '&gt;'
  if (code === 34) return '&quot;'
  return code === 39 ? '&#039;' : undefined
}

export function escapeHtml(text: string): string {
  // Most text needs no escaping, and for the rest a loop is several times as fast as `replace` with a callback.
  if (!SPECIAL.test(text)) return text
  let escaped = ''
  let start = 0
  for (let index = 0; index < text.length; index++) {
    const entity = entityFor(text.charCodeAt(index))
    if (entity === undefined) continue
    escaped += text.slice(start, index) + entity
    start = index + 1
  }
  return escaped + text.slice(start)
}

/**
 * Builds markup from a template literal. Values are escaped unless they are markup themselves; arrays are joined, and
 * `null`, `undefined` and `false` print nothing.
 *
 * @example
 * html`<a href="${url}">${title}</a>`
 */
export function html(strings: TemplateStringsArray, ...values: unknown[]): Markup {
  return new Html(strings.reduce((text, literal, index) => text + print(values[index - 1]) + literal))
}

function print(value: unknown): string {
  if (value instanceof Markup) return value.toString()
  if (Array.isArray(value)) return value.map(print).join('')
  return value === null || value === undefined || value === false ? '' : escapeHtml(String(value))
}
