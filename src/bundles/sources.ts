import type { Application } from '../container/services.ts'
import { type Place, VarveError } from '../support/errors.ts'
import { type Dictionary, isPlainObject } from '../support/objects.ts'
import type { BundleEntry } from './bundle-entry.ts'
import { type BaseClasses, Classes } from './classes.ts'
import type { ComponentClass } from './component.ts'
import type { ClassKind } from './kinds.ts'
import { type LayerSource, Layers } from './layers.ts'
import { type ConfigLayer, layersOfKey, loadConfig } from './load-config.ts'
import { Stack } from './stack.ts'

/** The key under which the framework's own code finds an app's `Sources`. It is not part of the public API. */
export const SOURCES: unique symbol = Symbol('sources')

/** What an app is made of: its bundles, their files, and the config and classes built from those. */
export class Sources {
  readonly stack = new Stack()
  readonly layers = new Layers()
  readonly classes: Classes
  readonly #app: Application
  #config: readonly ConfigLayer[] = []

  constructor(app: Application, bases: BaseClasses) {
    this.#app = app
    this.classes = new Classes(app, this.layers, bases)
  }

  /** Finds the bundles and their files, and reads the config. `builtIn` lies beneath every bundle. */
  async load(list: readonly BundleEntry[], builtIn: LayerSource, config: Dictionary): Promise<void> {
    await this.stack.load(this.#app, list)
    const topLevel: LayerSource = { alias: '(application)', path: this.#app.pathBase, kinds: ['config'] }
    for (const source of [builtIn, ...this.stack.entries, topLevel]) this.layers.add(source)
    this.#config = await loadConfig(this.#app, this.layers.all('config'), config)
  }

  /** The files that set a config key, lowest first, each with the value that it gave. */
  configLayers(key: string): ConfigLayer[] {
    return layersOfKey(this.#config, key)
  }

  /** Where the winning value of a config key stands. */
  placeOfConfig(key: string): Place {
    const { bundle, file } = this.configLayers(key).at(-1) ?? {}
    return { bundle, file }
  }

  /** The providers or middlewares at a config key. A list would replace those of every bundle beneath, and is refused. */
  switchboard<Setting>(key: string): Dictionary<Setting> {
    const wrong = this.configLayers(key).find(({ value }) => !isPlainObject(value))
    if (!wrong) return this.#app.config.get<Dictionary<Setting>>(key, {})
    throw new VarveError('E_CONFIG_INVALID', `${key} must be an object, so that bundles can each add to it.`, {
      ...wrong,
      hint: "Give each entry a key: { timing: 'Timing' }.",
    })
  }

  /** The class that a config value names, or is. A mistake is blamed on the config file that made it. */
  configuredClass<Instance>(kind: ClassKind, key: string, value: unknown): ComponentClass<Instance> {
    const place = this.placeOfConfig(key)
    if (typeof value === 'string') return this.classes.get(kind, value, place)
    if (this.classes.fits(kind, value)) return value as ComponentClass<Instance>
    const hint = `Give the name of a class in ${kind}/, or false to switch it off.`
    throw new VarveError('E_CONFIG_INVALID', `${key} is ${String(value)}.`, { ...place, hint })
  }
}

declare module '../container/services.ts' {
  interface Application {
    readonly [SOURCES]: Sources
  }
}
