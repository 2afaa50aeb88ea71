import nunjucks from 'nunjucks'
import { toJson } from '../../support/json.ts'
import type { Dictionary } from '../../support/objects.ts'
import type { EngineHost, Rendering, TemplateFile, ViewEngine } from '../engine.ts'
import { ESCAPERS, plainText } from '../escape.ts'
import { describeFile, endless, locate } from '../faults.ts'
import { compile } from './compile.ts'
import { type CompiledTemplate, type Context, type Frame, type Root, runtime, Template } from './internals.ts'
import { isSafe, toApplication, toNunjucks } from './markup.ts'

const DEEPEST = 200

/** Nunjucks, made synchronous throughout, with the escaping, lookup and errors of the view. */
export class NunjucksEngine implements ViewEngine {
  readonly #host: EngineHost
  readonly #env: nunjucks.Environment & { filters: Dictionary }
  readonly #templates = new Map<TemplateFile, CompiledTemplate>()
  readonly #runtime = this.#createRuntime()
  #rendering: Rendering = { format: 'html', self: {} }
  #trail: TemplateFile[] = []

  constructor(host: EngineHost) {
    this.#host = host
    const getTemplate = (name: unknown, _: boolean, from: TemplateFile, __: boolean, done: Callback) =>
      done(null, this.#load(host.resolve(String(name), from)))
    this.#env = Object.assign(new nunjucks.Environment([], { autoescape: true }), { getTemplate }) as never
    this.#addFilters()
    for (const [name, value] of Object.entries({ ...host.globals, ...host.functions })) this.#env.addGlobal(name, value)
  }

  compile(template: TemplateFile): void {
    this.#load(template)
  }

  render(template: TemplateFile, vars: Dictionary, rendering: Rendering): string {
    const outer = [this.#rendering, this.#trail] as const
    this.#rendering = rendering
    this.#trail = []
    try {
      return this.#load(template).render(vars)
    } catch (error) {
      throw locate(error, template)
    } finally {
      ;[this.#rendering, this.#trail] = outer
    }
  }

  #load(file: TemplateFile): CompiledTemplate {
    const template = this.#templates.get(file) ?? this.#build(file)
    this.#templates.set(file, template)
    return template
  }

  #build(file: TemplateFile): CompiledTemplate {
    try {
      const code = compile(this.#host.read(file), file, this.#host.optionsOf(file), Object.keys(this.#env.filters))
      const root: Root = (env, context, frame, _, done) => {
        if (this.#trail.push(file) > DEEPEST) throw endless(this.#trail.map(describeFile))
        code.root(env, context, frame, this.#runtime, done)
        this.#trail.pop()
      }
      const template = new Template({ type: 'code', obj: { ...code, root } }, this.#env, file.name)
      ;(template as unknown as { compile(): void }).compile()
      return template
    } catch (error) {
      throw locate(error, file, (error as { lineno?: number }).lineno, 'E_TEMPLATE_SYNTAX')
    }
  }

  #escape(value: unknown): string {
    const { format } = this.#rendering
    return isSafe(value, format) ? String(value) : ESCAPERS[format](plainText(value ?? ''))
  }

  #adopt(value: unknown): unknown {
    return toNunjucks(value, this.#rendering.format)
  }

  #addFilters(): void {
    const env = this.#env
    const replace = env.getFilter('replace')
    const safe = (text: string) => new runtime.SafeString(text)
    for (const name of ['escape', 'e']) env.addFilter(name, (value) => safe(this.#escape(value)))
    env.addFilter('dump', (value, indent) => {
      const json = toJson(value, indent)
      return this.#rendering.format === 'json' ? safe(json) : json
    })
    // The result is as safe as the input, so what goes into safe input is escaped first.
    env.addFilter('replace', (text, old, next, count) =>
      replace(text, old, isSafe(text, this.#rendering.format) ? this.#escape(next) : next, count),
    )
    for (const [name, filter] of Object.entries(this.#host.filters)) {
      env.addFilter(name, (...args) => this.#adopt(filter(...(args.map(toApplication) as never[]))))
    }
  }

  #createRuntime(): object {
    return {
      ...runtime,
      locate,
      suppressValue: (value: unknown) => this.#escape(value),
      // Text that escaping would not change stays a string, which `if`, `in` and the filters make more sense of.
      captured: (text: string) => (this.#escape(text) === text ? text : new runtime.SafeString(text)),
      memberLookup: (target: unknown, key: string) =>
        isHidden(String(key)) ? undefined : this.#adopt(runtime.memberLookup(target, key)),
      contextOrFrameLookup: (context: Context, frame: Frame, name: string) => {
        const value = isHidden(name) ? undefined : runtime.contextOrFrameLookup(context, frame, name)
        return value === undefined && name === 'this' ? this.#rendering.self : this.#adopt(value)
      },
      callWrap: (callable: unknown, name: string, context: Context, args: unknown[]) =>
        this.#adopt(runtime.callWrap(callable, name, context, args.map(toApplication))),
      // The mark that macros look for must not turn up among a helper's options.
      makeKeywordArgs: (named: object) => Object.defineProperty(named, '__keywords', { value: true }),
      include: this.#include.bind(this),
      exportMacro,
    }
  }

  #include(
    from: TemplateFile,
    context: Context,
    frame: Frame,
    only: boolean,
    optional: boolean,
    name: unknown,
    vars?: Dictionary,
  ) {
    const file = optional ? this.#host.find(String(name), from) : this.#host.resolve(String(name), from)
    if (!file) return ''
    if (only) return this.#load(file).render({ ...vars })
    const inner = frame.push(true)
    for (const [key, value] of Object.entries(vars ?? {})) inner.set(key, value)
    return this.#load(file).render({ ...context.getVariables(), ...vars }, inner)
  }
}

type Callback = (error: null, template: CompiledTemplate) => void

/** A parent runs after its child, and would put its own macro over the child's for those who import it. */
function exportMacro(context: Context, name: string): void {
  if (!context.macros) {
    const exported = context.getExported.bind(context)
    context.getExported = () => ({ ...exported(), ...context.macros })
    context.macros = {}
  }
  if (!Object.hasOwn(context.macros, name)) context.macros[name] = context.lookup(name)
}

const isHidden = (key: string) => key === 'constructor' || key === 'prototype' || (key.startsWith('__') && key in {})
