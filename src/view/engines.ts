import { join } from 'node:path'
import { SOURCES } from '../bundles/sources.ts'
import type { Application } from '../container/services.ts'
import { suggest, VarveError } from '../support/errors.ts'
import { type Dictionary, type MaybePromise, merge } from '../support/objects.ts'
import { isInstalled } from '../support/paths.ts'
import { readTextFile } from '../support/text-file.ts'
import type { EngineFactory, EngineHost, TemplateFile, ViewEngine } from './engine.ts'
import { extensionOf, Templates } from './templates.ts'

export type Extras = { -readonly [Kind in 'globals' | 'filters' | 'functions']: EngineHost[Kind] }

/** The template languages of one app. An engine is loaded when its first template is. */
export class Engines {
  readonly templates: Templates
  readonly #app: Application
  readonly #factories = new Map<string, EngineFactory>([
    ['twig', async (host) => (await import('./twig/index.ts')).createTwigEngine(host)],
    ['njk', async (host) => new (await import('./nunjucks/engine.ts')).NunjucksEngine(host)],
  ])
  readonly #extras: Extras = { globals: {}, filters: {}, functions: {} }
  #engines = new Map<string, MaybePromise<ViewEngine>>()

  constructor(app: Application) {
    this.#app = app
    this.templates = new Templates(app[SOURCES], () => this.#extensions())
  }

  add(extension: string, factory: EngineFactory): void {
    this.#factories.set(extension.replace(/^\./, ''), factory)
    this.#reset()
  }

  addExtra<Kind extends keyof Extras>(kind: Kind, name: string, value: Extras[Kind][string]): void {
    this.#extras[kind] = { ...this.#extras[kind], [name]: value }
    this.#reset()
  }

  /** In debug, starts afresh if any template has changed. */
  refresh(): void {
    if (this.#app.debug && this.templates.changed()) this.#reset()
  }

  for(template: TemplateFile): MaybePromise<ViewEngine> {
    const extension = extensionOf(template)
    return this.#engines.get(extension) ?? this.#start(extension)
  }

  #start(extension: string): Promise<ViewEngine> {
    const engines = this.#engines
    const create = this.#factories.get(extension) as EngineFactory
    const starting = Promise.resolve(create(this.#host(extension))).then((engine) => {
      engines.set(extension, engine)
      return engine
    })
    engines.set(extension, starting)
    return starting
  }

  #host(extension: string): EngineHost {
    const { config, pathStorage } = this.#app
    const extras = <Kind extends keyof Extras>(kind: Kind): Extras[Kind] => ({
      ...this.#extras[kind],
      ...config.get<Extras[Kind]>(`view.${kind}`),
    })
    const key = `view.${extension === 'njk' ? 'nunjucks' : extension}`
    const options = config.get<Dictionary>(key, {})
    const setBy = (bundle: string) => this.#app[SOURCES].configLayers(key).filter((layer) => layer.bundle === bundle)
    return {
      find: (name, from) => this.templates.find(name, from),
      resolve: (name, from) => this.templates.resolve(name, from),
      read: ({ file }) => readTextFile(file),
      globals: extras('globals'),
      filters: extras('filters'),
      functions: extras('functions'),
      options,
      optionsOf: ({ bundle, file }) =>
        isInstalled(file) ? setBy(bundle).reduce((own, { value }) => merge(own, value) as Dictionary, {}) : options,
      cachePath: join(pathStorage, 'compiled', extension),
    }
  }

  #extensions(): string[] {
    const configured = this.#app.config.get<string>('app.viewEngine', 'twig')
    const preferred = configured === 'nunjucks' ? 'njk' : configured
    const extensions = [...this.#factories.keys()]
    if (extensions.includes(preferred)) return [...new Set([preferred, ...extensions])]
    throw new VarveError('E_CONFIG_INVALID', `app.viewEngine names the unknown engine "${configured}".`, {
      ...this.#app[SOURCES].placeOfConfig('app.viewEngine'),
      hint: suggest(configured, [...extensions, 'nunjucks']),
    })
  }

  #reset(): void {
    this.#engines = new Map()
    this.templates.forget()
  }
}
