import { Flash, FormMemory, Provider, Session, type Store, type StoreConfig } from 'varve'

export default class SessionProvider extends Provider {
  #store: Store | undefined

  register() {
    this.app.scoped('session', (app) => new Session(app, this.#open(), app.config.get('session')))
    this.app.scoped('flash', (app) => new Flash(app))
    this.app.scoped('form', (app) => new FormMemory(app))
  }

  /** A cache may shrug off a server that is down. A session that is not saved must say so. */
  #open(): Store {
    this.#store ??= this.app.resolve('cache').open('sessions', {
      ...this.app.config.get<StoreConfig>('session.store'),
      failOpen: false,
    })
    return this.#store
  }
}
