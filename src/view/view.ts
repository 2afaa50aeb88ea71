import type { Application } from '../container/services.ts'
import type { Markup } from '../support/markup.ts'
import type { Dictionary } from '../support/objects.ts'
import type { EngineFactory, Format, TemplateFunction } from './engine.ts'
import { RENDERER, Renderer } from './renderer.ts'
import { formatOfTemplate } from './selection.ts'

/**
 * Renders templates. A request's `this.app.view` renders for that request.
 *
 * @example
 * const html = await app.view.render('partials/receipt', { order })
 */
export class View {
  readonly app: Application
  readonly [RENDERER]: Renderer

  constructor(app: Application) {
    this.app = app
    this[RENDERER] = new Renderer(app)
  }

  /** `format` decides the escaping. It is HTML unless the template lies in a `json/` or `xml/` folder. */
  async render(name: string, vars: object = {}, options: { format?: Format } = {}): Promise<string> {
    const { engines } = this[RENDERER]
    engines.refresh()
    const template = engines.templates.resolve(name)
    const format = options.format ?? formatOfTemplate(template)
    return this[RENDERER].render({ app: this.app, template, vars: vars as Dictionary, format, trail: [] })
  }

  exists(name: string): boolean {
    const { engines } = this[RENDERER]
    engines.refresh()
    return engines.templates.find(name) !== undefined
  }

  /**
   * For code that a template calls: holds a place for HTML that takes time, and fills it after the template has run.
   *
   * @example
   * weather() {
   *   return this.app.view.defer(async () => html`<b>${await fetchWeather()}</b>`)
   * }
   */
  defer(part: () => Promise<string | Markup>): Markup {
    return this[RENDERER].defer(async () => String(await part()))
  }

  /** Adds a template language for the files with an extension, or replaces one. */
  addEngine(extension: string, factory: EngineFactory): void {
    this[RENDERER].engines.add(extension, factory)
  }

  addGlobal(name: string, value: unknown): void {
    this[RENDERER].engines.addExtra('globals', name, value)
  }

  addFilter(name: string, filter: TemplateFunction): void {
    this[RENDERER].engines.addExtra('filters', name, filter)
  }

  addFunction(name: string, callable: TemplateFunction): void {
    this[RENDERER].engines.addExtra('functions', name, callable)
  }
}

declare module '../container/services.ts' {
  interface Services {
    readonly view: View
  }
}
