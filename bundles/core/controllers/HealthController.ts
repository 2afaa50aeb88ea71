import { Controller, type Store, type StoreConfig } from 'varve'

/** By the app's cache, so that each app connects once. */
const sessionStores = new WeakMap<object, Store>()

/** Answers load balancers. A bundle adds a check by listening to the event `health.check`. */
export default class HealthController extends Controller {
  static defaults = {
    /** In milliseconds, for all checks together. */
    timeout: 2000,
    /** The database connections that the app cannot do without. Unless they are named, the default one. */
    connections: undefined as string[] | undefined,
    sessions: true,
  }

  live() {
    return this.#answer(true)
  }

  async ready() {
    let timer: NodeJS.Timeout | undefined
    const late = new Promise<never>((_, reject) => {
      timer = setTimeout(() => reject(new Error('A check did not answer in time.')), this.options<number>('timeout'))
    })
    try {
      const checks = Promise.all([this.app.events.fire('health.check'), this.#checkDatabase(), this.#checkSessions()])
      const [isReady] = await Promise.race([checks, late])
      return this.#answer(isReady)
    } catch (err) {
      this.app.log.warn({ err }, 'The app is not ready')
      return this.#answer(false)
    } finally {
      clearTimeout(timer)
    }
  }

  async #checkDatabase(): Promise<void> {
    if (!('database' in this.app)) return
    const { database } = this.app
    const names =
      this.options<string[] | undefined>('connections') ?? database.names().filter((name) => name === database.default)
    await Promise.all(names.map((name) => database.connection(name).raw('select 1')))
  }

  async #checkSessions(): Promise<void> {
    if (!this.options('sessions') || !('session' in this.app)) return
    const { cache, config } = this.app
    const store =
      sessionStores.get(cache) ?? cache.open('health', { ...config.get<StoreConfig>('session.store'), failOpen: false })
    sessionStores.set(cache, store)
    await store.get('health')
  }

  #answer(isWell: boolean): Response {
    return this.response.header('cache-control', 'no-store').text(isWell ? 'ok' : 'unavailable', isWell ? 200 : 503)
  }
}
