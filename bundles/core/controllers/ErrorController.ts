import { Controller, type HttpError } from 'varve'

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

  /** Renders the action's own template if a bundle has one, and else `error`. */
  protected show({ status, title, message }: HttpError, template = 'error'): void {
    const folder = this.request.formats.length > 0 ? `${this.request.formats[0]}/` : ''
    if (!this.app.view.exists(`controllers/Error/${folder}${template}`)) this.view.template('error')
    this.set({ status, title, message, requestId: this.request.id })
  }
}
