import { STATUS_CODES } from 'node:http'

/**
 * Ends a request with an error page. A visitor sees the message of a 4xx error, and never that of a 5xx error.
 *
 * @example
 * throw new HttpError(403, 'This post belongs to someone else.')
 */
export class HttpError extends Error {
  readonly status: number
  /** Headers for the response, such as `Allow` or `Retry-After`. */
  readonly headers: Readonly<Record<string, string>>

  constructor(status: number, message?: string, options: { headers?: Record<string, string>; cause?: unknown } = {}) {
    super(message ?? STATUS_CODES[status] ?? 'Error', 'cause' in options ? { cause: options.cause } : undefined)
    this.name = new.target.name
    this.status = status
    this.headers = options.headers ?? {}
  }

  /** The standard name of the status, such as "Not Found". */
  get title(): string {
    return STATUS_CODES[this.status] ?? 'Error'
  }
}
