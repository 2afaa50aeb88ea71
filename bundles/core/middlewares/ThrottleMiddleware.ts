import { type Context, HttpError, type HttpRequest, Middleware, type Next, VarveError } from 'varve'

/**
 * Limits how often one client may use a route.
 *
 * @example
 * app.post('/contact', 'Contact:send').add('throttle:5,10m')
 */
export default class ThrottleMiddleware extends Middleware {
  static defaults = { limit: 60, window: '1m' as string | number, store: undefined as string | undefined }

  async handle(c: Context, next: Next, limit = this.options<string>('limit'), window = this.options<string>('window')) {
    if (!(Number(limit) >= 1)) throw new VarveError('E_CONFIG_INVALID', `The throttle's limit "${limit}" is no number.`)
    const { request } = c.get('app')
    const key = [
      'throttle',
      request.route?.method ?? '',
      request.route?.path ?? '',
      limit,
      window,
      this.client(request),
    ]
    const { count, expiresAt } = await this.app.cache
      .store(this.options<string | undefined>('store'))
      .increment(key, window)
    if (count <= Number(limit)) return next()

    const seconds = Math.max(1, Math.ceil((Number(expiresAt) - Date.now()) / 1000))
    const headers = { 'retry-after': String(seconds) }
    throw new HttpError(429, `That was too many requests. Try again in ${seconds} seconds.`, { headers })
  }

  /** Who is counted: an IPv4 address, or an IPv6 network, since one subscriber has a whole /64. */
  protected client({ ip = '' }: HttpRequest): string {
    if (!ip.includes(':')) return ip
    const [head = [], tail = []] = ip.split('::').map((half) => half.split(':').filter(Boolean))
    const groups = [...head, ...Array(Math.max(0, 8 - head.length - tail.length)).fill('0'), ...tail]
    return groups
      .slice(0, 4)
      .map((group) => Number.parseInt(group, 16))
      .join(':')
  }
}
