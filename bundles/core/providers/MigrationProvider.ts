import { setTimeout as sleep } from 'node:timers/promises'
import { Migrations, Provider } from 'varve'

export default class MigrationProvider extends Provider {
  #check: Promise<void> | undefined

  register() {
    this.app.service('migrations', (app) => new Migrations(app))
  }

  boot() {
    // Not awaited: a database that is slow or down must not keep the server from serving.
    this.app.events.listen('server.start', () => {
      this.#check = this.#warn()
    })
  }

  /** A check that outlived the app would open its database again. */
  async shutdown() {
    if (this.#check) await Promise.race([this.#check, sleep(2000, undefined, { ref: false })])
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
