import { Migrations, Provider } from 'varve'

export default class MigrationProvider extends Provider {
  register() {
    this.app.service('migrations', (app) => new Migrations(app))
  }

  boot() {
    // Not awaited: a database that is slow or down must not keep the server from serving.
    this.app.events.listen('server.start', () => {
      void this.#warn()
    })
  }

  async #warn() {
    const { log, migrations } = this.app
    try {
      const pending = (await migrations.pending()).map(({ bundle, name }) => `${bundle}/${name}`)
      if (pending.length > 0) log.warn(`Pending migrations: ${pending.join(', ')}. Run: node index.js db:migrate`)
    } catch (error) {
      log.warn(`Could not look for pending migrations: ${(error as Error).message || (error as Error).name}`)
    }
  }
}
