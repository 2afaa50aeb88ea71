// This build of awilix lacks only `loadModules`, whose glob library would slow every start.
import { type AwilixContainer, createContainer, type LifetimeType, type Resolver } from 'awilix/browser'
import { suggest, VarveError } from '../support/errors.ts'
import type { Application } from './services.ts'

export interface ServiceOptions<Service> {
  /** Called when the service's life ends: with the app, or for a scoped one, with its request. */
  readonly dispose?: (service: Service) => unknown
}

/** Marks an app as one request's view of it. Its awilix scope is `null` until a service needs one. */
export const SCOPE: unique symbol = Symbol('scope')
/** Called when a request's app gets its scope. */
export const ON_SCOPE: unique symbol = Symbol('on scope')
const WATCHER: unique symbol = Symbol('watcher')
export type Host = Application & {
  [ON_SCOPE]?: () => void
  [SCOPE]?: AwilixContainer | null
  [WATCHER]?: (name: string, lifetime: LifetimeType) => Host
}

/** Keeps services in awilix, and makes each a property of the app. */
export class Container {
  readonly awilix: AwilixContainer = createContainer({ strict: true })
  readonly #app: Application
  readonly #hosts = new WeakMap<object, Application>()

  constructor(app: Application) {
    this.#app = app
  }

  register<Service>(
    name: string,
    lifetime: LifetimeType,
    create: (app: never) => Service,
    { dispose }: ServiceOptions<Service> = {},
  ): void {
    if (this.awilix.hasRegistration(name)) this.#setAside(name)
    else if (name in this.#app) {
      throw new VarveError('E_SERVICE_NAME', `"${name}" is a member of the app, so no service can have that name.`)
    }
    const resolve = (container: object) => create((this.#hosts.get(container) ?? this.#app) as never)
    // A per-call service holds no request unless it asks for one, and asking is checked by itself.
    this.#define(name, { lifetime, resolve, dispose, isLeakSafe: lifetime === 'TRANSIENT' } as Resolver<unknown>)
  }

  /** Wraps a service, whether or not it has been made yet. A wrapper that returns nothing keeps the service. */
  extend(name: string, wrap: (service: never, app: never) => unknown): void {
    const { lifetime, isLeakSafe } = this.#registration(name)
    const inner = this.#setAside(name)
    const resolve = (container: AwilixContainer) => {
      const service = container.resolve<never>(inner)
      return wrap(service, (this.#hosts.get(container) ?? this.#app) as never) ?? service
    }
    this.#define(name, { lifetime, isLeakSafe, resolve })
  }

  resolve(name: string, host: Host = this.#app): unknown {
    const { lifetime = 'TRANSIENT' } = this.#registration(name)
    if (lifetime === 'SCOPED' && host[SCOPE] === undefined) throw outsideRequest(name)
    if (lifetime === 'SINGLETON' || host[SCOPE] === undefined) return this.awilix.resolve(name)
    if (host[WATCHER]) return this.resolve(name, host[WATCHER](name, lifetime))
    if (host[SCOPE] === null) {
      host[SCOPE] = this.awilix.createScope()
      this.#hosts.set(host[SCOPE], host)
      host[ON_SCOPE]?.()
    }
    return host[SCOPE].resolve(name)
  }

  #registration(name: string): Resolver<unknown> {
    const registration = this.awilix.getRegistration(name)
    if (registration) return registration
    const hint = suggest(name, Object.keys(this.awilix.registrations))
    throw new VarveError('E_SERVICE_NOT_FOUND', `There is no service "${name}".`, { hint })
  }

  /** Moves a registration to a private name, with its instance, so that the instance is still disposed. */
  #setAside(name: string): symbol {
    const key = Symbol(name)
    const made = this.awilix.cache.get(name)
    this.awilix.register(key, this.#registration(name))
    this.awilix.cache.delete(name)
    if (made) this.awilix.cache.set(key, made)
    return key
  }

  #define(name: string, resolver: Resolver<unknown>): void {
    this.awilix.register(name, resolver)
    const container = this
    let shared: unknown
    Object.defineProperty(this.#app, name, {
      configurable: true,
      get(this: Host) {
        if (resolver.lifetime !== 'SINGLETON') return container.resolve(name, this)
        shared ??= container.resolve(name)
        return shared
      },
    })
  }
}

/**
 * The steps that dispose a container's services, each before those that it was made from. Unlike awilix's own way, they
 * leave it open, so a disposer can still ask for the log or the database.
 */
export function disposalsOf({ cache }: AwilixContainer): (() => Promise<void>)[] {
  return [...cache].toReversed().flatMap(([name, { resolver, value }]) => {
    const { dispose } = resolver as ServiceOptions<unknown>
    if (!dispose) return []
    return async () => {
      try {
        await dispose(value)
      } finally {
        cache.delete(name)
      }
    }
  })
}

/** A stand-in for a request's app, which tells of each per-request service that it is asked for. */
export function watchScoped<App extends Application>(app: App, notice: (name: string) => void): App {
  const watcher: Host[typeof WATCHER] = (name, lifetime) => {
    if (lifetime === 'SCOPED') notice(name)
    return app
  }
  return Object.create(app, { [WATCHER]: { value: watcher } })
}

export function outsideRequest(name: string): VarveError {
  return new VarveError('E_OUTSIDE_REQUEST', `"${name}" belongs to one request, and this code serves all or none.`, {
    hint: 'Reach it from a controller, cell, helper, scoped service or `c.var.app`, and pass on what is needed.',
  })
}
