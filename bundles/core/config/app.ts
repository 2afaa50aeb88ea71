import type { ConfigContext } from 'varve'

export default ({ env }: ConfigContext) => ({
  name: 'Varve',
  language: 'en',
  /** Shows errors in full, and reloads templates when they change. It is `app.debug`. */
  displayErrorDetails: env === 'development',
  /** Wins where one bundle has a template in two languages: 'twig' or 'nunjucks'. */
  viewEngine: 'twig',
  /** The logger for failed requests, or false. */
  error: { log: 'error' as string | false },

  providers: {},

  middlewares: {
    /** These run for every request, in this order. */
    app: {
      requestId: 'RequestIdMiddleware',
      queryLog: 'QueryLogMiddleware',
      assets: 'AssetsMiddleware',
      negotiation: 'NegotiationMiddleware',
      input: 'InputMiddleware',
    },
    /** A route asks for these by key: `.add('auth')`. */
    route: {},
  },
})
