import type { App } from 'varve'

export default (app: App) => {
  app.get('/products', 'Product:index')
  app.get('/json', 'Product:hello')
  if (app.console) app.get('/background/task', 'Product:task')
}
