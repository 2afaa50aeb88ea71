import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { App, type AppOptions } from '../app/app.ts'
import type { BundleEntry } from '../bundles/bundle-entry.ts'
import { Provider } from '../bundles/provider.ts'
import { suggest, VarveError } from '../support/errors.ts'
import { type Dictionary, merge } from '../support/objects.ts'
import { capture, type RunResult } from './capture.ts'
import { Client } from './client.ts'

export interface TestAppOptions extends Omit<AppOptions, 'pathStorage'> {
  /** Stand-ins for services by name, in place before any provider or bundle boots. */
  readonly services?: Dictionary
  /** With `false`, the database stays empty. */
  readonly migrate?: boolean
}

/** An app on temporary storage. `testApp()` makes one. */
export class TestApp extends App {
  readonly #bundles: readonly BundleEntry[]
  readonly #options: AppOptions
  readonly #swapped: Dictionary

  constructor(bundles: readonly BundleEntry[], { services, config, ...given }: TestAppOptions) {
    const pathStorage = mkdtempSync(join(tmpdir(), 'varve-test-'))
    const swapped = { ...services }
    const options = {
      env: 'test',
      ...given,
      pathStorage,
      config: merge(testConfig(pathStorage, swapped), config) as Dictionary,
    }
    super(bundles, options)
    this.#bundles = bundles
    this.#options = options
    this.#swapped = swapped
  }

  /** A new visitor, with no cookies. */
  client(origin = 'http://localhost'): Client {
    return new Client(origin, this.fetch)
  }

  /** Puts a stand-in in a service's place, here and in the tasks that are run afterwards. */
  swap(name: string, service: unknown): void {
    assertService(this, name)
    this.#swapped[name] = service
    this.value(name, service)
  }

  /**
   * Runs a task or a command as cron would: in an app of its own, on the same storage.
   *
   * @example
   * const { code, stdout } = await app.task('background/report?month=5')
   */
  task(...argv: [string, ...string[]]): Promise<RunResult> {
    return capture(new App(this.#bundles, this.#options), argv)
  }

  /** Closes the app and removes its storage. */
  async close(): Promise<void> {
    await super.close().finally(() => rmSync(this.pathStorage, { recursive: true, force: true }))
  }
}

/**
 * Boots an app for a test, with its migrations applied. Its database, cache and sessions are its own, whatever `.env`
 * says, unless `config` says otherwise.
 *
 * @example
 * const app = await testApp(bundles, { pathBase })
 * const page = await app.client().get('/')
 * await app.close()
 */
export async function testApp(bundles: readonly BundleEntry[], options: TestAppOptions = {}): Promise<TestApp> {
  const app = new TestApp(bundles, options)
  const migration = options.migrate === false ? undefined : await app.task('db:migrate')
  if (migration?.code) {
    await app.close()
    throw new VarveError('E_TEST_SETUP', `The test app could not be migrated: ${migration.stderr}`)
  }
  return app.boot()
}

function assertService({ container }: App, name: string): void {
  if (container.hasRegistration(name)) return
  const hint = suggest(name, Object.keys(container.registrations))
  throw new VarveError('E_SERVICE_NOT_FOUND', `There is no service "${name}" to swap.`, { hint })
}

function testConfig(pathStorage: string, swapped: Dictionary): Dictionary {
  class SwapProvider extends Provider {
    register() {
      for (const [name, service] of Object.entries(swapped)) this.app.value(name, service)
    }
  }
  return {
    app: { providers: { swap: SwapProvider } },
    database: { default: 'main', connections: { main: `sqlite:${join(pathStorage, 'test.sqlite')}` } },
    cache: { default: 'file' },
    session: { store: { driver: 'file', path: 'sessions' } },
    loggers: { default: { level: 'warn' } },
  }
}
