import type { AwilixContainer } from 'awilix'
import { SOURCES, type Sources } from '../bundles/sources.ts'
import { Container, type ServiceOptions } from '../container/container.ts'
import type { Application, RequestApp, RequestServices, Services } from '../container/services.ts'
import { RouteMethods } from '../http/routing/route-methods.ts'

const CONTAINER: unique symbol = Symbol('container')

type AllServices = Services & RequestServices
type ServiceNamed<Name> = Name extends keyof AllServices ? AllServices[Name] : unknown

/** The methods of the app that register services. Each becomes a property, and replaces any of the same name. */
export class ServiceMethods extends RouteMethods {
  declare readonly [SOURCES]: Sources
  readonly [CONTAINER] = new Container(this as unknown as Application)

  /** The awilix container that holds the services. */
  get container(): AwilixContainer {
    return this[CONTAINER].awilix
  }

  /**
   * One instance for the whole app, made on first use.
   *
   * @example
   * app.service('mailer', (app) => new Mailer(app.log), { dispose: (mailer) => mailer.close() })
   */
  service<Service>(name: string, create: (app: Application) => Service, options?: ServiceOptions<Service>): void {
    this[CONTAINER].register(name, 'SINGLETON', create, options)
    this[SOURCES].layers.declare('services', name, { detail: 'shared' })
  }

  /** One instance for each request that asks for it, disposed after the request. */
  scoped<Service>(name: string, create: (app: RequestApp) => Service, options?: ServiceOptions<Service>): void {
    this[CONTAINER].register(name, 'SCOPED', create, options)
    this[SOURCES].layers.declare('services', name, { detail: 'one for each request' })
  }

  /** A new instance each time it is asked for. */
  factory(name: string, create: (app: Application) => unknown): void {
    this[CONTAINER].register(name, 'TRANSIENT', create)
    this[SOURCES].layers.declare('services', name, { detail: 'one for each call' })
  }

  /** A plain value or a function, kept as it is. */
  value(name: string, value: unknown): void {
    this.service(name, () => value)
  }

  /**
   * Wraps or changes a service when it is made. A wrapper that returns nothing keeps the service.
   *
   * @example
   * app.extend('mailer', (mailer) => new RetryingMailer(mailer))
   */
  extend<Name extends string>(name: Name, wrap: (service: ServiceNamed<Name>, app: Application) => unknown): void {
    this[CONTAINER].extend(name, wrap)
    this[SOURCES].layers.declare('services', name, { builds: true })
  }

  /** A service by name. Unlike a property, a name that is unknown is an error. */
  resolve<Name extends string>(name: Name): ServiceNamed<Name> {
    return this[CONTAINER].resolve(name, this as unknown as Application) as ServiceNamed<Name>
  }
}
