import { type Context, HttpError, type HttpRequest, Middleware, type Next } from 'varve'

/** Refuses unsafe requests that a browser makes for another site's page. A route opts out with `.allowCrossSite()`. */
export default class CrossSiteMiddleware extends Middleware {
  static defaults = {
    /** Other origins whose pages may send to every route, such as `https://shop.example.com`. */
    trustedOrigins: [] as string[],
  }

  handle(c: Context, next: Next) {
    const { request } = c.get('app')
    const { method } = request
    const isSafe = method === 'GET' || method === 'HEAD' || method === 'OPTIONS'
    if (isSafe || request.route?.options.allowCrossSite || this.#isTrusted(request)) return next()
    throw new HttpError(403, 'This request came from a page of another site, and was refused.')
  }

  #isTrusted(request: HttpRequest): boolean {
    const origin = request.header('origin')
    if (origin && this.options<string[]>('trustedOrigins').includes(origin)) return true
    const site = request.header('sec-fetch-site')
    if (site) return site === 'same-origin' || site === 'none'
    // A client that sends neither header is no browser, and carries nobody's cookies unasked.
    if (!origin) return true
    const isDowngrade = request.secure && origin.startsWith('http:')
    return URL.canParse(origin) && request.onSite(origin) !== undefined && !isDowngrade
  }
}
