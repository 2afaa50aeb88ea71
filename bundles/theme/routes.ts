import type { App } from 'varve'

export default (app: App) => {
  // The same pattern as the blog's first page, so this takes its place and keeps its name.
  app.get(`${app.bundles('blog').prefix}/`, 'Post:front')
}
