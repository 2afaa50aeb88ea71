import { compileFunction } from 'node:vm'
import { cachedCode } from '../../support/code-cache.ts'
import { suggest, VarveError } from '../../support/errors.ts'
import type { Dictionary } from '../../support/objects.ts'
import type { EngineHost, Rendering, TemplateFile, ViewEngine } from '../engine.ts'
import { describeFile, locate } from '../faults.ts'
import { compileTemplate } from './compiler/index.ts'
import type { Settings } from './compiler/scope.ts'
import { HELPERS } from './runtime/helpers.ts'
import { Render } from './runtime/render.ts'
import { Template } from './runtime/template.ts'

const OPTIONS = ['strictVariables', 'timezone']

export class TwigEngine implements ViewEngine {
  readonly #host: EngineHost
  readonly #templates = new Map<TemplateFile, Template>()

  constructor(host: EngineHost) {
    this.#host = host
    const unknown = Object.keys(host.options).find((name) => !OPTIONS.includes(name))
    if (unknown === undefined) return
    throw new VarveError('E_CONFIG_INVALID', `There is no option view.twig.${unknown}.`, {
      hint: suggest(unknown, OPTIONS),
    })
  }

  compile(file: TemplateFile): void {
    this.#load(file)
  }

  render(file: TemplateFile, vars: Readonly<Dictionary>, rendering: Rendering): string {
    const render = new Render(this.#host, rendering)
    return render.display(this.#load(file), { ...this.#host.globals, ...vars })
  }

  readonly #load = (file: TemplateFile): Template => this.#templates.get(file) ?? this.#build(file)

  #build(file: TemplateFile): Template {
    const host = this.#host
    const source = host.read(file)
    const settings: Settings = {
      strict: host.optionsOf(file).strictVariables === true,
      filters: Object.keys(host.filters).sort(),
      functions: Object.keys(host.functions).sort(),
    }
    try {
      const code = cachedCode(host.cachePath, describeFile(file), [settings, source], () =>
        compileTemplate(source, settings),
      )
      const define = compileFunction(code, ['host', ...Object.keys(HELPERS), 'T'])
      const template = new Template(file, host, this.#load, (self) => define(host, ...Object.values(HELPERS), self))
      this.#templates.set(file, template)
      return template
    } catch (error) {
      throw locate(error, file, undefined, 'E_TEMPLATE_SYNTAX')
    }
  }
}
