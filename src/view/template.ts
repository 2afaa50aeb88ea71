import { SCOPE } from '../container/container.ts'
import type { RequestApp } from '../container/services.ts'
import type { Markup } from '../support/markup.ts'
import type { Dictionary } from '../support/objects.ts'
import { findCell, renderCell } from './cell.ts'
import { endless } from './faults.ts'
import type { Job, Renderer } from './renderer.ts'

const MAX_NESTING = 50

/** The helpers by short name. `types:generate` fills this in. */
export interface Helpers {}

export interface Template extends Helpers {}

/**
 * What a template knows as `this`, and a helper as `this.template`. Helpers are its properties.
 *
 * @example
 * <a href="{{ this.url('hello', { name: 'Ann' }) }}">{{ this.Text.uppercase(title) }}</a>
 * {{ this.cell('Cart:display', 10) }}
 */
export class Template {
  readonly #renderer: Renderer
  readonly #job: Job

  constructor(renderer: Renderer, job: Job) {
    this.#renderer = renderer
    this.#job = job
  }

  get app(): RequestApp {
    return this.#job.app as RequestApp
  }

  /** The request, if this is rendered for one. */
  get request(): RequestApp['request'] | undefined {
    return SCOPE in this.app ? this.app.request : undefined
  }

  /** The session's values, once an action or a middleware has loaded it. */
  get session(): Readonly<Dictionary> {
    return this.request ? this.app.session.values : {}
  }

  /** The variables that the template was given. */
  get vars(): Readonly<Dictionary> {
    return this.#job.vars
  }

  config<Value = unknown>(key: string, fallback?: Value): Value {
    return this.app.config.get(key, fallback)
  }

  /** The path of a named route. */
  url(name: string, params?: object): string {
    return this.app.router.url(name as never, params as never)
  }

  /** The URL of an asset, with a hash of its content so that browsers can keep it for good. */
  asset(path: string): string {
    return this.app.assets.url(path)
  }

  /** The HTML of a cell: `'Cart'`, or `'Cart:display'` with the action's arguments. */
  cell(reference: string, ...args: unknown[]): Markup {
    const trail = this.#enter(reference)
    const call = { ...findCell(this.app, reference), app: this.app, args, trail }
    return this.#renderer.defer(() => renderCell(this.#renderer, call))
  }

  /** The HTML of a template in any language, which sees only the variables given. */
  partial(name: string, vars: Dictionary = {}): Markup {
    const template = this.#renderer.engines.templates.resolve(name)
    const job: Job = { app: this.app, template, vars, format: 'html', trail: this.#enter(name) }
    return this.#renderer.defer(async () => this.#renderer.render(job))
  }

  #enter(name: string): string[] {
    const trail = [...this.#job.trail, name]
    if (trail.length > MAX_NESTING) throw endless(trail)
    return trail
  }
}
