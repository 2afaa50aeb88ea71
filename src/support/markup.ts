/** Text that is safe to print as it is. Templates do not escape it. */
export class Markup {
  readonly #text: string

  constructor(text: string) {
    this.#text = text
  }

  toString(): string {
    return this.#text
  }

  toJSON(): string {
    return this.#text
  }
}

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
  return new Markup(strings.reduce((text, literal, index) => text + print(values[index - 1]) + literal))
}

function print(value: unknown): string {
  if (value instanceof Markup) return value.toString()
  if (Array.isArray(value)) return value.map(print).join('')
  return value === null || value === undefined || value === false ? '' : escapeHtml(String(value))
}
