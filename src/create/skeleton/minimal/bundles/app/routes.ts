import type { App } from 'varve'

export default (app: App) => {
  app.get('/', 'Home:index').name('home')

  // A task, for the command line and cron: node index.js tasks/hello
  if (app.console) app.get('/tasks/hello', (c) => c.text('Hello from a task'))
}
