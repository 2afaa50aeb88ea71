import type { App } from 'varve'

export default (app: App) => {
  app.get('/artists/{id:\\d+}', 'Artist:show').name('artist')
  app.get('/albums/{id:\\d+}', 'Album:show').name('album')
}
