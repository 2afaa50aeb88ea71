import { CookieJar } from 'tough-cookie'
import { suggest, VarveError } from '../support/errors.ts'
import { type Fields, fillForm } from './form.ts'
import { Page } from './page.ts'

export interface RequestOptions {
  readonly method?: string
  readonly headers?: Readonly<Record<string, string>>
  /** Sent as a URL-encoded form. */
  readonly form?: Readonly<Record<string, string>>
  /** Sent as JSON, asking for JSON. */
  readonly json?: unknown
  readonly body?: RequestInit['body']
  /** With `false`, a redirect is the answer. */
  readonly follow?: boolean
}

const MAX_REDIRECTS = 20

/**
 * A visitor: keeps cookies, follows redirects on the site, and fills in forms.
 *
 * @example
 * await client.get('/login')
 * const page = await client.submit({ email: 'ann@example.com', password })
 */
export class Client {
  readonly cookies = new CookieJar()
  readonly #fetch: (request: Request) => Promise<Response>
  readonly #origin: string
  #page: Page | undefined

  /** By default it asks a running server at `origin`. */
  constructor(origin: string, send: (request: Request) => Promise<Response> = fetch) {
    this.#origin = new URL(origin).origin
    this.#fetch = send
  }

  /** The last answer. */
  get page(): Page {
    if (this.#page) return this.#page
    throw new VarveError('E_TEST_NOT_ON_PAGE', 'The client is on no page yet.', { hint: 'Call get() first.' })
  }

  get(path: string, options?: RequestOptions): Promise<Page> {
    return this.request(path, options)
  }

  post(path: string, options?: RequestOptions): Promise<Page> {
    return this.request(path, { method: 'POST', ...options })
  }

  /** Fills in a form of the last page and sends it. Other fields keep their values. `button` is a button's text. */
  submit(fields: Fields = {}, button?: string): Promise<Page> {
    const { url, ...submission } = fillForm(this.page, fields, button)
    return this.request(url.href, { ...submission, headers: { origin: this.#origin, referer: this.page.url.href } })
  }

  /** Follows the first link of the last page that has this text. */
  click(text: string): Promise<Page> {
    const texts = this.page.texts('a[href]')
    const href = this.page.document.querySelectorAll('a[href]')[texts.indexOf(text)]?.getAttribute('href')
    if (href !== undefined)
      return this.get(new URL(href, this.page.url).href, { headers: { referer: this.page.url.href } })
    const problem = `${this.page.path} (${this.page.status}) has no link "${text}".`
    throw new VarveError('E_TEST_NOT_ON_PAGE', problem, { hint: suggest(text, texts) })
  }

  async request(path: string, { form, json, follow = true, ...options }: RequestOptions = {}): Promise<Page> {
    const asJson = json !== undefined && { 'content-type': 'application/json', accept: 'application/json' }
    const headers = { ...asJson, ...options.headers }
    let url = new URL(path, this.#origin)
    let { method = 'GET', body = asJson ? JSON.stringify(json) : form && new URLSearchParams(form) } = options

    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const response = await this.#send(url, { method, headers, body })
      this.#page = new Page(url, response, await response.text())
      const location = response.status >= 300 && response.status < 400 && response.headers.get('location')
      if (!follow || !location || new URL(location, url).origin !== this.#origin) return this.#page

      url = new URL(location, url)
      if (response.status < 307) [method, body] = ['GET', undefined]
    }
    throw new VarveError('E_TEST_REDIRECT_LOOP', `${path} redirects more than ${MAX_REDIRECTS} times, last to ${url}.`)
  }

  async #send(url: URL, init: RequestInit): Promise<Response> {
    const request = new Request(url, { ...init, redirect: 'manual' })
    const cookie = await this.cookies.getCookieString(url.href)
    if (cookie && !request.headers.has('cookie')) request.headers.set('cookie', cookie)
    const response = await this.#fetch.call(undefined, request)
    for (const line of response.headers.getSetCookie())
      await this.cookies.setCookie(line, url.href, { ignoreError: true })
    return response
  }
}
