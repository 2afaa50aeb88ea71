import type { App } from 'varve'

// Yours is the last bundle. A route here with the path of another bundle's takes its place.
export default (app: App) => {
  // A task, for the command line and cron: node index.js tasks/hello
  if (app.console) app.get('/tasks/hello', (c) => c.text('Hello from a task'))
}
