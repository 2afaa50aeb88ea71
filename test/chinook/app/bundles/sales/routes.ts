import type { App } from 'varve'

export default (app: App) => {
  if (app.console) app.get('/background/total', 'Report:total')
}
