import { Controller, type HttpError, type ValidationError } from 'varve'

/** The error pages. The message of an `error` is safe to show; what was really thrown is its `cause`. */
export default class ErrorController extends Controller {
  error(error: HttpError): unknown {
    return this.show(error)
  }

  notFound(error: HttpError): unknown {
    return this.show(error, 'notFound')
  }

  notAllowed(error: HttpError): unknown {
    return this.show(error, 'notAllowed')
  }

  /** A browser goes back to its form. Any other client gets the errors by field. */
  invalid(error: ValidationError): unknown {
    const { status, title, message, errors } = error
    const [format] = this.request.formats
    if (format === 'json' || (!format && this.request.header('content-type')?.includes('json'))) {
      return { status, title, message, errors, requestId: this.request.id }
    }
    const page = format || this.request.method === 'GET' ? undefined : this.#formPage()
    if (page) return this.app.form.sendBack(page, error)
    this.set({ errors })
    return this.show(error, 'invalid')
  }

  /** The page that the form was on: the one that the browser names, or else the one at the form's own address. */
  #formPage(): string | undefined {
    const { request } = this
    const hasPage = this.app.router.list().some(({ method, path }) => method === 'GET' && path === request.route?.path)
    return request.onSite(request.header('referer')) ?? (hasPage ? request.onSite(request.url) : undefined)
  }

  /** Renders the action's own template if a bundle has one, and else `error`. */
  protected show({ status, title, message }: HttpError, template = 'error'): void {
    const folder = this.request.formats.length > 0 ? `${this.request.formats[0]}/` : ''
    if (!this.app.view.exists(`controllers/Error/${folder}${template}`)) this.view.template('error')
    this.set({ status, title, message, requestId: this.request.id })
  }
}
