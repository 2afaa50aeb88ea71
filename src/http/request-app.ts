import { SCOPE } from '../container/container.ts'
import type { Application, RequestApp } from '../container/services.ts'
import type { HttpRequest } from './request.ts'
import { HttpResponse } from './response.ts'

/**
 * Makes the function that gives each request its view of the app: an object that inherits everything from the app,
 * with a request and a response of its own, a logger that names the request, and a view that renders for it.
 */
export function requestApps(app: Application): (request: HttpRequest) => RequestApp {
  const field = { writable: true, value: undefined }
  const prototype: RequestApp = Object.create(app, {
    request: field,
    response: field,
    log: {
      get(this: RequestApp) {
        const details = { requestId: this.request.id }
        const logger = (name: string) => app.log.logger(name).child(details)
        return Object.defineProperty(this, 'log', { value: Object.assign(app.log.child(details), { logger }) }).log
      },
    },
    view: {
      get(this: RequestApp) {
        const view = Object.create(app.view)
        view.app = this
        return view
      },
    },
  })

  return (request) => {
    const requestApp = Object.create(prototype)
    requestApp[SCOPE] = null
    requestApp.request = request
    requestApp.response = new HttpResponse(request)
    return requestApp
  }
}
