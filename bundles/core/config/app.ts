import type { ConfigContext } from 'varve'

export default ({ env }: ConfigContext) => ({
  name: 'Varve',
  language: 'en',
  /** The site's address, for links that leave it, as in mail. The Host header is the visitor's to forge. */
  url: process.env.APP_URL || `http://localhost:${Number(process.env.PORT) || 3000}`,
  /** Signs cookies. Without it, a key is made once in storage/. */
  key: process.env.APP_KEY,
  /** Shows errors in full, and reloads templates when they change. It is `app.debug`. */
  displayErrorDetails: env === 'development',
  /** Wins where one bundle has a template in two languages: 'twig' or 'nunjucks'. */
  viewEngine: 'twig',
  /** The logger for failed requests, or false. */
  error: { log: 'error' as string | false },

  providers: {
    database: 'DatabaseProvider',
    migrations: 'MigrationProvider',
    cache: 'CacheProvider',
    session: 'SessionProvider',
  },

  middlewares: {
    /** These run for every request, in this order. */
    app: {
      requestId: 'RequestIdMiddleware',
      securityHeaders: 'SecurityHeadersMiddleware',
      queryLog: 'QueryLogMiddleware',
      assets: 'AssetsMiddleware',
      negotiation: 'NegotiationMiddleware',
      input: 'InputMiddleware',
      form: 'FormMiddleware',
      crossSite: 'CrossSiteMiddleware',
    },
    /** A route asks for these by key: `.add('auth')`. */
    route: { throttle: 'ThrottleMiddleware' },
  },
})
