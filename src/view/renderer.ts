import type { ComponentClass } from '../bundles/component.ts'
import { SOURCES } from '../bundles/sources.ts'
import type { Application } from '../container/services.ts'
import { VarveError } from '../support/errors.ts'
import type { Markup } from '../support/markup.ts'
import type { Dictionary, MaybePromise } from '../support/objects.ts'
import type { Format, TemplateFile, ViewEngine } from './engine.ts'
import { Engines } from './engines.ts'
import { ESCAPERS } from './escape.ts'
import type { Helper } from './helper.ts'
import { Markers } from './markers.ts'
import { Template } from './template.ts'

/** One render to be done. `trail` names the cells and partials that it is nested in. */
export interface Job {
  readonly app: Application
  readonly template: TemplateFile
  readonly vars: Dictionary
  readonly format: Format
  readonly trail: readonly string[]
}

export const RENDERER: unique symbol = Symbol('renderer')

/** Renders a template with its engine, and then fills in its asynchronous parts. */
export class Renderer {
  readonly engines: Engines
  readonly #Template: typeof Template
  // Rendering is synchronous, so at most one render is under way at a time.
  #current: { markers?: Markers } | undefined

  constructor(app: Application) {
    this.engines = new Engines(app)
    this.#Template = withHelpers(app)
  }

  render(job: Job): MaybePromise<string> {
    const engine = this.engines.for(job.template)
    return engine instanceof Promise ? engine.then((loaded) => this.#run(loaded, job)) : this.#run(engine, job)
  }

  defer(part: () => Promise<string>): Markup {
    if (!this.#current) throw new VarveError('E_NOT_RENDERING', 'This can be called only while a template renders.')
    this.#current.markers ??= new Markers()
    return this.#current.markers.add(part)
  }

  #run(engine: ViewEngine, job: Job): MaybePromise<string> {
    const { template, vars, format } = job
    const outer = this.#current
    const current: { markers?: Markers } = {}
    this.#current = current
    try {
      const text = engine.render(template, vars, { format, self: new this.#Template(this, job) })
      return current.markers?.fill(text, format === 'html' ? String : ESCAPERS[format]) ?? text
    } finally {
      this.#current = outer
    }
  }
}

/** A Template class that has each of the app's helpers as a property, made when a template first asks for it. */
function withHelpers(app: Application): typeof Template {
  const { layers, classes } = app[SOURCES]
  class TemplateWithHelpers extends Template {
    #helpers: Map<string, Helper> | undefined

    static {
      for (const name of layers.names('helpers')) {
        Object.defineProperty(TemplateWithHelpers.prototype, name, {
          get(this: TemplateWithHelpers) {
            this.#helpers ??= new Map()
            const helper = this.#helpers.get(name) ?? createHelper(classes.get('helpers', name), this)
            this.#helpers.set(name, helper)
            return helper
          },
        })
      }
    }
  }
  return TemplateWithHelpers
}

function createHelper(Class: ComponentClass<Helper>, template: Template): Helper {
  return Object.assign(new Class(template.app as never), { template })
}
