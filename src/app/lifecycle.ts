import { join } from 'node:path'
import type { BundleEntry } from '../bundles/bundle-entry.ts'
import { definitionOf } from '../bundles/component.ts'
import { Provider } from '../bundles/provider.ts'
import { SOURCES } from '../bundles/sources.ts'
import type { StackEntry } from '../bundles/stack.ts'
import { loadEnvFile } from '../config/env-file.ts'
import { disposalsOf } from '../container/container.ts'
import type { Application } from '../container/services.ts'
import { Kernel } from '../http/kernel.ts'
import { declareRoutes, runInBundle } from '../http/routing/routes-file.ts'
import { VarveError } from '../support/errors.ts'
import type { Dictionary, MaybePromise } from '../support/objects.ts'
import { FRAMEWORK_ROOT } from '../support/paths.ts'
import { Turns } from '../support/turns.ts'
import { cacheCells } from '../view/cell.ts'
import { markClosed, markRunning, runAs } from './current.ts'

/** The commands of the framework lie beneath every bundle's, so a bundle can override them too. */
const BUILT_IN = { alias: 'core', path: join(FRAMEWORK_ROOT, 'src/console'), kinds: ['commands'] } as const

// `process.env` holds one app's `.env` at a time, so apps read their config in turn.
const turns = new Turns()

/** Takes an app through its stages, each at most once: load, register, start, boot, close. */
export class Lifecycle {
  /** Set when the app has booted. */
  kernel: Kernel | undefined
  readonly #app: Application
  readonly #list: readonly BundleEntry[]
  readonly #config: Dictionary
  readonly #started: { shutdown(): unknown }[] = []
  #loading: Promise<void> | undefined
  #registering: Promise<Provider[]> | undefined
  #starting: Promise<void> | undefined
  #booting: Promise<Kernel> | undefined
  #closing: Promise<void> | undefined

  constructor(app: Application, list: readonly BundleEntry[], config: Dictionary) {
    this.#app = app
    this.#list = list
    this.#config = config
  }

  /** Finds the bundles and their files, and reads the config. */
  load(): Promise<void> {
    this.#loading ??= this.#load()
    return this.#loading
  }

  /** Has the providers register their services. */
  register(): Promise<Provider[]> {
    this.#registering ??= this.load().then(() => runAs(this.#app, () => this.#register()))
    return this.#registering
  }

  /** Boots the providers and the bundles, which declare the routes. */
  start(): Promise<void> {
    this.#starting ??= this.register().then((providers) => runAs(this.#app, () => this.#start(providers)))
    return this.#starting
  }

  /** Initializes the models and compiles the routes. A failure closes what has been opened. */
  async boot(): Promise<Kernel> {
    if (this.#closing && this.kernel) throw new VarveError('E_APP_CLOSED', 'The app has been closed.')
    this.#booting ??= this.start().then(() => runAs(this.#app, () => this.#boot()))
    try {
      return await this.#booting
    } catch (error) {
      await this.close().catch(() => {})
      throw error
    }
  }

  readonly respond = (request: Request, env: object): MaybePromise<Response> => {
    const { kernel } = this
    if (!kernel) return this.boot().then(() => this.respond(request, env))
    return runAs(this.#app, () => kernel.handle(request, env))
  }

  close(): Promise<void> {
    this.#closing ??= runAs(this.#app, () => this.#close())
    return this.#closing
  }

  #load(): Promise<void> {
    markRunning(this.#app)
    return turns.take('load', () => {
      loadEnvFile(join(this.#app.pathBase, '.env'))
      return runAs(this.#app, () => this.#app[SOURCES].load(this.#list, BUILT_IN, this.#config))
    })
  }

  async #register(): Promise<Provider[]> {
    await this.#app[SOURCES].classes.loadAll(['providers', 'models'])
    const providers = this.#providers()
    for (const provider of providers) {
      await this.#runProvider(provider, 'register')
      this.#started.push(provider)
    }
    return providers
  }

  async #start(providers: readonly Provider[]): Promise<void> {
    const { classes, stack } = this.#app[SOURCES]
    await classes.loadAll(['middlewares', 'controllers', 'cells', 'helpers'])
    for (const provider of providers) await this.#runProvider(provider, 'boot')
    for (const entry of stack.entries) await this.#startBundle(entry)
  }

  async #boot(): Promise<Kernel> {
    cacheCells(this.#app)
    await this.#app.registry.ready()
    this.kernel = new Kernel(this.#app)
    return this.kernel
  }

  #providers(): Provider[] {
    const sources = this.#app[SOURCES]
    return Object.entries(sources.switchboard('app.providers'))
      .filter(([, setting]) => setting !== false)
      .map(([key, setting]) => sources.configuredClass<Provider>('providers', `app.providers.${key}`, setting))
      .map((Class) => new Class(this.#app as never))
  }

  #runProvider(provider: Provider, stage: 'register' | 'boot'): unknown {
    const [source = { bundle: '', file: '' }] = definitionOf(provider).sources.slice(-1)
    return this.#app[SOURCES].layers.within(source, () => provider[stage]())
  }

  async #startBundle(entry: StackEntry): Promise<void> {
    const { bundle, alias, file } = entry
    await declareRoutes(this.#app, entry)
    await runInBundle(this.#app, { bundle: alias, file }, bundle.prefix, () => bundle.boot())
    this.#started.push(bundle)
  }

  /** Everything gets its turn to close, whatever fails before it. */
  async #close(): Promise<void> {
    await this.#booting?.catch(() => {})
    await this.kernel?.idle()
    const failures: unknown[] = []
    const attempt = async (steps: (() => unknown)[]) => {
      for (const step of steps) {
        try {
          await step()
        } catch (error) {
          failures.push(error)
        }
      }
    }
    // A service may need the database or the cache to the last, so the providers of the core bundle come after.
    const isCore = (part: object) => part instanceof Provider && definitionOf(part).sources[0]?.bundle === 'core'
    const shutdowns = (core: boolean) =>
      this.#started.toReversed().flatMap((part) => (isCore(part) === core ? () => part.shutdown() : []))
    const { container } = this.#app
    await attempt(shutdowns(false))
    await attempt(disposalsOf(container))
    await attempt([...shutdowns(true), () => container.dispose()])
    markClosed(this.#app)
    if (failures.length > 0) throw failures.length > 1 ? new AggregateError(failures, 'Closing failed.') : failures[0]
  }
}
