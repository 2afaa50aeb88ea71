import type { App } from 'varve'

export default (app: App) => {
  app.get('/healthz', 'Health:live')
  app.get('/readyz', 'Health:ready')
}
