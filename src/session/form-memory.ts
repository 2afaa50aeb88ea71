import type { RequestApp } from '../container/services.ts'
import type { ValidationError } from '../http/forms/validation.ts'
import { type Dictionary, isPlainObject } from '../support/objects.ts'
import { isSecretName } from '../support/secrets.ts'
import { INTERNAL, TAKE } from './session.ts'

/** A form that was sent back. */
export interface RejectedForm {
  /** The path that it was sent to. */
  readonly action: string
  readonly method: string
  /** What was typed, without passwords. */
  readonly old: Dictionary
  /** The messages for each field, by dotted name. */
  readonly errors: Readonly<Dictionary<readonly string[]>>
}

const KEY = `${INTERNAL}form`

/**
 * Carries a rejected form through the redirect back to its page. Templates need it at once, while sessions are read
 * only on demand, so a short-lived cookie tells the next request for that page that there is something to read.
 */
export class FormMemory {
  static readonly cookie = 'varve_form'

  /** The form that this page is shown again for, if any. */
  rejected: RejectedForm | undefined
  readonly #app: RequestApp

  constructor(app: RequestApp) {
    this.#app = app
  }

  /** Remembers the input and its errors, and redirects to `page`. */
  sendBack(page: string, { errors }: ValidationError): Response {
    const { request, response, session } = this.#app
    const form: RejectedForm = {
      action: request.path,
      method: request.method,
      old: withoutSecrets(request.body) as Dictionary,
      errors,
    }
    session.set(KEY, form)
    return response.cookie(FormMemory.cookie, pathOf(page), { maxAge: 300 }).redirect(page, 303)
  }

  /** Takes the form out of the session, if this request is for the page that it was sent back to. */
  async recall(): Promise<void> {
    const { request, response } = this.#app
    if (request.cookie(FormMemory.cookie) !== pathOf(request.url)) return
    response.cookie(FormMemory.cookie, null)
    this.rejected = (await this.#app.session[TAKE](KEY))[KEY] as RejectedForm | undefined
  }
}

const pathOf = (url: string) => new URL(url, 'http://localhost').pathname

function withoutSecrets(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withoutSecrets)
  if (!isPlainObject(value)) return value
  const kept = Object.entries(value).filter(([name]) => !isSecretName(name))
  return Object.fromEntries(kept.map(([name, inner]) => [name, withoutSecrets(inner)]))
}

declare module '../container/services.ts' {
  interface RequestServices {
    readonly form: FormMemory
  }
}
