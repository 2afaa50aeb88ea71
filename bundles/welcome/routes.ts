import type { App } from 'varve'

export default (app: App) => {
  app.get('/', 'Welcome:index').name('home')
}
