import { StoreDownError } from '../cache/link.ts'
import type { RequestApp } from '../container/services.ts'
import type { HttpRequest } from '../http/request.ts'
import { Markup } from '../support/markup.ts'
import { RENDERER } from '../view/renderer.ts'
import { INTERNAL, type Session, TAKE } from './session.ts'

export interface FlashOptions {
  /** The name of a template in `partials/flash/`. It gets `message`, `key` and `params`. */
  readonly template?: string
  /** Which `render(key)` shows it. */
  readonly key?: string
  readonly params?: object
  /** Drops the messages with this key that are still waiting. */
  readonly clear?: boolean
}

type Message = Required<Omit<FlashOptions, 'clear'>> & { readonly message: string; readonly setAt: number }

const NOTHING = new Markup('')

// Each message has a session key to itself, so that requests side by side never overwrite one another's.
const prefixOf = (key: string) => `${INTERNAL}flash:${JSON.stringify(key)}:`

/**
 * Messages that show exactly once: on this page, or on the next one that renders them.
 *
 * @example
 * this.app.flash.success('Saved')     // in an action
 * {{ this.app.flash.render() }}       // in the layout
 */
export class Flash {
  readonly #app: RequestApp
  readonly #session: Session
  readonly #cleared = new Set<string>()
  #waiting: Message[] = []
  /** What went into a page, with the error, if any, that the page was for. */
  readonly #shown: { messages: Message[]; error: unknown }[] = []

  constructor(app: RequestApp) {
    this.#app = app
    this.#session = app.session
    app.response.beforeSend(() => this.#save())
  }

  set(message: string, { template = 'default', key = 'default', params = {}, clear }: FlashOptions = {}): void {
    // A message that cannot be rendered would otherwise fail on some later page, far from its cause.
    this.#app.view[RENDERER].engines.templates.resolve(`partials/flash/${template}`)
    if (clear) {
      this.#cleared.add(key)
      this.#waiting = this.#waiting.filter((waiting) => waiting.key !== key)
    }
    this.#waiting.push({ message: String(message), template, key, params, setAt: Date.now() })
  }

  success(message: string, options?: FlashOptions): void {
    this.set(message, { template: 'success', ...options })
  }

  error(message: string, options?: FlashOptions): void {
    this.set(message, { template: 'error', ...options })
  }

  warning(message: string, options?: FlashOptions): void {
    this.set(message, { template: 'warning', ...options })
  }

  info(message: string, options?: FlashOptions): void {
    this.set(message, { template: 'info', ...options })
  }

  /** For templates: the HTML of the waiting messages with a key. */
  render(key = 'default'): Markup {
    const { view, request } = this.#app
    if ((!this.#session.claimed && this.#waiting.length === 0) || !willBeSeen(request)) return NOTHING
    return view.defer(async () => {
      const messages = await this.#take(key)
      this.#shown.push({ messages, error: request.context.error })
      const parts = messages.map(({ template, ...vars }) => view.render(`partials/flash/${template}`, vars))
      return (await Promise.all(parts)).join('')
    })
  }

  async #take(key: string): Promise<Message[]> {
    const stored = Object.values(await this.#session[TAKE](prefixOf(key)).catch(noneIfDown)) as Message[]
    const fresh = this.#waiting.filter((waiting) => waiting.key === key)
    this.#waiting = this.#waiting.filter((waiting) => waiting.key !== key)
    return [...(this.#cleared.delete(key) ? [] : stored.sort((a, b) => a.setAt - b.setAt)), ...fresh]
  }

  async #save(): Promise<void> {
    for (const key of this.#cleared) await this.#session[TAKE](prefixOf(key))
    // A page that failed after it had taken its messages was never seen.
    const { error } = this.#app.request.context
    const unseen = this.#shown.flatMap((page) => (page.error === error ? [] : page.messages))
    for (const [index, message] of [...unseen, ...this.#waiting].entries()) {
      this.#session.set(`${prefixOf(message.key)}${this.#app.request.id}:${index}`, message)
    }
  }
}

/** The layout asks for messages on every page, and a page that needs no session must outlast the session store. */
function noneIfDown(error: unknown): object {
  if (error instanceof StoreDownError) return {}
  throw error
}

/** A browser that asks for a favicon or a picture may get an error page, and shows it to nobody. */
function willBeSeen(request: HttpRequest): boolean {
  const destination = request.header('sec-fetch-dest') ?? 'document'
  const isForPage = ['document', 'iframe', 'frame', 'empty'].includes(destination)
  const isBackground = request.method === 'HEAD' || request.header('sec-purpose') !== undefined
  return (
    isForPage && !isBackground && request.path !== '/favicon.ico' && !request.header('accept')?.startsWith('image/')
  )
}

declare module '../container/services.ts' {
  interface RequestServices {
    readonly flash: Flash
  }
}
