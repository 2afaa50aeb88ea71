import { type HTMLElement, parse } from 'node-html-parser'

/** The answer that a client ended on, after any redirects. */
export class Page {
  readonly url: URL
  readonly status: number
  readonly headers: Headers
  /** The body. */
  readonly text: string
  #document: HTMLElement | undefined

  constructor(url: URL, { status, headers }: Response, text: string) {
    this.url = url
    this.status = status
    this.headers = headers
    this.text = text
  }

  get path(): string {
    return this.url.pathname
  }

  get document(): HTMLElement {
    this.#document ??= parse(this.text, { blockTextElements: { script: true, style: true, textarea: true } })
    return this.#document
  }

  json<Value = unknown>(): Value {
    return JSON.parse(this.text)
  }

  /**
   * The text of each element that a CSS selector matches, as a reader sees it.
   *
   * @example
   * page.texts('.flash')   // ['Saved']
   */
  texts(selector: string): string[] {
    return this.document.querySelectorAll(selector).map((element) => element.textContent.replace(/\s+/g, ' ').trim())
  }
}
