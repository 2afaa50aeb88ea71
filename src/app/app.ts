import { join, resolve } from 'node:path'
import type { Bundle } from '../bundles/bundle.ts'
import type { BundleEntry } from '../bundles/bundle-entry.ts'
import { SOURCES, Sources } from '../bundles/sources.ts'
import { loadEnvFile } from '../config/env-file.ts'
import { STAGES } from '../console/stages.ts'
import type { Services } from '../container/services.ts'
import type { Dictionary } from '../support/objects.ts'
import { BASE_CLASSES, registerBuiltIns } from './built-ins.ts'
import { Lifecycle } from './lifecycle.ts'
import { ServiceMethods } from './service-methods.ts'

export interface AppOptions {
  /** The application's folder. Every other path starts from it. The working directory by default. */
  readonly pathBase?: string
  readonly pathWeb?: string
  readonly pathStorage?: string
  /** Else `APP_ENV`, else `NODE_ENV`, else `production`. */
  readonly env?: string
  /** Laid over all config files: `{ app: { viewEngine: 'nunjucks' } }`. */
  readonly config?: Dictionary
}

export interface App extends Omit<Services, 'router'> {}

/**
 * An application: an ordered list of bundles, of which the later win.
 *
 * @example
 * await new App(['varve/bundles/users', './bundles/app'], { pathBase: import.meta.dirname }).run()
 */
// A request's app inherits from this object, which is why its internals have symbols for names, and no `#`.
export class App extends ServiceMethods {
  readonly env: string
  readonly pathBase: string
  readonly pathWeb: string
  readonly pathStorage: string
  /** Whether the app runs a command or a task rather than a server. */
  readonly console: boolean = false
  readonly [SOURCES]: Sources = new Sources(this, BASE_CLASSES)
  readonly [STAGES]: Lifecycle

  constructor(bundles: readonly BundleEntry[], options: AppOptions = {}) {
    super()
    this.pathBase = resolve(options.pathBase ?? '.')
    this.pathWeb = resolve(this.pathBase, options.pathWeb ?? 'web')
    this.pathStorage = resolve(this.pathBase, options.pathStorage ?? 'storage')
    loadEnvFile(join(this.pathBase, '.env'))
    this.env = options.env || process.env.APP_ENV || process.env.NODE_ENV || 'production'
    this[STAGES] = new Lifecycle(this, bundles, options.config ?? {})
    registerBuiltIns(this)
  }

  /** Whether errors show their details and templates reload: the config key `app.displayErrorDetails`. */
  get debug(): boolean {
    return this.config.get('app.displayErrorDetails') === true
  }

  /** The bundles in order, or the one with an alias. */
  bundles(): Bundle[]
  bundles(alias: string): Bundle
  bundles(alias?: string): Bundle[] | Bundle {
    const { stack } = this[SOURCES]
    return alias === undefined ? stack.entries.map((entry) => entry.bundle) : stack.get(alias).bundle
  }

  async boot(): Promise<this> {
    await this[STAGES].boot()
    return this
  }

  /** Answers one request, and boots first if need be. `env` becomes Hono's `c.env`. */
  readonly fetch = async (request: Request, env: object = {}): Promise<Response> => this[STAGES].respond(request, env)

  /** Shuts down the bundles and providers, and disposes the services. */
  close(): Promise<void> {
    return this[STAGES].close()
  }

  /** Does what the command line asks: serves, runs a command or runs a task. It sets the exit code. */
  async run(argv: readonly string[] = process.argv.slice(2)): Promise<void> {
    const { main } = await import('../console/main.ts')
    await main(this, argv)
  }
}

declare module '../container/services.ts' {
  interface Application extends App {}
}
