import { Database, type DatabaseConfig, Provider } from 'varve'

export default class DatabaseProvider extends Provider {
  #database: Database | undefined

  register() {
    this.app.service('database', (app) => {
      this.#database = new Database(app.config.get<DatabaseConfig>('database', {}), app)
      return this.#database
    })
  }

  async shutdown() {
    await this.#database?.close()
  }
}
