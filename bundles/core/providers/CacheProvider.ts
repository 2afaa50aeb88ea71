import { Cache, type CacheConfig, Provider } from 'varve'

export default class CacheProvider extends Provider {
  #cache: Cache | undefined

  register() {
    this.app.service('cache', (app) => {
      this.#cache = new Cache(app.config.get<CacheConfig>('cache'), app)
      return this.#cache
    })
  }

  async shutdown() {
    await this.#cache?.close()
  }
}
