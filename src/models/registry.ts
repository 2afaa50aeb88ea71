import { Component, type ComponentClass, DEFINITION, type Definition, definitionOf } from '../bundles/component.ts'
import { define } from '../bundles/definition.ts'
import type { ClassKind } from '../bundles/kinds.ts'
import { SOURCES } from '../bundles/sources.ts'
import type { Application } from '../container/services.ts'
import { type Dictionary, merge } from '../support/objects.ts'
import { addEntityType, cacheMethods, watchTables } from './method-cache.ts'
import type { Model, Models } from './model.ts'
import { tablesOf } from './table/caching.ts'
import { Repository } from './table/repository.ts'

type ModelNamed<Name> = Name extends keyof Models
  ? Models[Name]
  : Name extends `${infer Short extends keyof Models & string}Model`
    ? Models[Short]
    : Model

/**
 * The app's models.
 *
 * @example
 * app.registry.models.Report                                  // the shared instance
 * await app.registry.factory('Report', { currency: 'EUR' })   // another, with options of its own
 */
export class Registry {
  readonly models = Object.create(null) as Readonly<Models & Dictionary<Model>>
  readonly #app: Application
  readonly #starting: Promise<Model>[] = []

  constructor(app: Application) {
    this.#app = app
    for (const name of this.names('models')) {
      Object.defineProperty(this.models, name, { enumerable: true, configurable: true, get: () => this.#share(name) })
      exposeModel(name)
    }
  }

  /** The short names of the classes of one kind. */
  names(kind: ClassKind): string[] {
    return this.#app[SOURCES].layers.names(kind)
  }

  /** The tables that a table model's queries can read. Any other name has none. */
  tablesOf(name: string): string[] {
    const model = this.models[name]
    return model instanceof Repository ? tablesOf(model) : []
  }

  /** Makes a new instance, whose options are laid over the configured ones. */
  async factory<Name extends string>(name: Name, options: Dictionary = {}): Promise<ModelNamed<Name>> {
    const Class = this.#app[SOURCES].classes.get<Model>('models', name)
    const definition = (Class as unknown as typeof Component)[DEFINITION] as Definition
    const model = this.#construct(define(Class, definition, () => merge(definition.options, options) as Dictionary))
    watchTables(model)
    await model.initialize()
    await this.#announce(model)
    return model as ModelNamed<Name>
  }

  /** Makes the shared models that nothing has asked for yet, and waits until all are initialized. */
  async ready(): Promise<void> {
    addEntityType(this.#app)
    for (const model of Object.values(this.models)) watchTables(model)
    // Only now is every bundle listening.
    await Promise.all(this.#starting.splice(0).map(async (starting) => this.#announce(await starting)))
  }

  #share(name: string): Model {
    const model = this.#construct(this.#app[SOURCES].classes.get<Model>('models', name))
    // Shared before it is initialized, so that two models can ask for each other.
    Object.defineProperty(this.models, name, { value: model, writable: true })
    const starting = initialized(model)
    // A failure is thrown by ready().
    starting.catch(() => {})
    this.#starting.push(starting)
    return model
  }

  #construct(Class: ComponentClass<Model>): Model {
    const model = new Class(this.#app as never)
    cacheMethods(model)
    return model
  }

  async #announce(model: Model): Promise<void> {
    await this.#app.events.fire(`model.${definitionOf(model).name}.initialize`, model)
  }
}

async function initialized(model: Model): Promise<Model> {
  await model.initialize()
  return model
}

/** Gives every component `this.Post`. The getter asks the component's own app, so apps share nothing through it. */
function exposeModel(name: string): void {
  if (name in Component.prototype) return
  Object.defineProperty(Component.prototype, name, {
    get(this: Component) {
      return this.app?.registry.models[name]
    },
    set(this: Component, value: unknown) {
      Object.defineProperty(this, name, { value, writable: true, enumerable: true, configurable: true })
    },
  })
}

declare module '../container/services.ts' {
  interface Services {
    readonly registry: Registry
  }
}

declare module '../events/events.ts' {
  interface EventMap {
    [event: `model.${string}.initialize`]: [model: Model]
  }
}
