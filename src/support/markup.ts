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

const SPECIAL = /[&<>"']/g
const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#039;' }

export function escapeHtml(text: string): string {
  return text.replace(SPECIAL, (character) => ENTITIES[character] as string)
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
