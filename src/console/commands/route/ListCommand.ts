import { listRoutes } from '../../../explain/lists.ts'
import { Command } from '../../command.ts'
import { JSON_FLAG } from '../../json-flag.ts'

export default class ListCommand extends Command {
  static description = 'List the routes in matching order'
  static flags = JSON_FLAG

  async run() {
    const routes = await listRoutes(this.app)
    if (this.flag('json')) return this.output.json(routes)

    const rows = routes.map(({ method, path, name, action, middlewares, bundle, console }) => {
      return [console ? 'TASK' : method, path, name ?? '', action, middlewares.join(' '), bundle]
    })
    this.output.table([['METHOD', 'PATH', 'NAME', 'ACTION', 'MIDDLEWARES', 'BUNDLE'], ...rows])
  }
}
