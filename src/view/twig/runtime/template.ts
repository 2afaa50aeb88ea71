import { suggest } from '../../../support/errors.ts'
import type { Dictionary } from '../../../support/objects.ts'
import type { EngineHost, TemplateFile } from '../../engine.ts'
import { describeFile, Fault, locate } from '../../faults.ts'
import type { Render } from './render.ts'
import { toText } from './values.ts'

/** A template and the layouts that it extends, from the child upwards. */
export type Chain = readonly Template[]

type Run<Result = string> = (context: Dictionary, render: Render, chain: Chain, ...rest: unknown[]) => Result

/** A block or a macro. */
export interface Part {
  readonly owner: Template
  readonly name: string
  readonly run: Run
}

interface Macro extends Part {
  readonly parameters: readonly string[]
}

/** What compiled code says about a template. */
interface Definition {
  readonly root: Run
  readonly parent?: Run<Template>
  readonly blocks: [string, Run][]
  readonly macros: [string, Pick<Macro, 'parameters' | 'run'>][]
  readonly uses: { name: string; renamed: [string, string][]; line: number }[]
}

/** A compiled template, or the body of an `embed` in one. */
export class Template {
  readonly file: TemplateFile
  readonly root: Run
  readonly macros: ReadonlyMap<string, Macro>
  readonly #host: EngineHost
  readonly #compile: (file: TemplateFile) => Template
  readonly #definition: Definition
  readonly #warned = new Set<number>()
  #tables: { used: Map<string, Part>; all: Map<string, Part> } | undefined

  constructor(
    file: TemplateFile,
    host: EngineHost,
    compile: (file: TemplateFile) => Template,
    define: (self: Template) => Definition,
  ) {
    this.file = file
    this.#host = host
    this.#compile = compile
    this.#definition = define(this)
    this.root = this.#definition.root
    this.macros = new Map(this.#definition.macros.map(([name, macro]) => [name, { ...macro, name, owner: this }]))
  }

  /** Its own blocks, over those that it takes with `use`. */
  get blocks(): ReadonlyMap<string, Part> {
    return (this.#tables ?? this.#link([])).all
  }

  get usedBlocks(): ReadonlyMap<string, Part> {
    return (this.#tables ?? this.#link([])).used
  }

  embed(define: (self: Template) => Definition): Template {
    return new Template(this.file, this.#host, this.#compile, define)
  }

  parent(context: Dictionary, render: Render): Template | undefined {
    return this.#definition.parent?.(context, render, [])
  }

  /** The template that a name, or the first existing one of a list of names, means here. */
  load(name: unknown, optional = false): Template | undefined {
    if (name instanceof Template) return name
    const file = this.#find(name, optional)
    return file && this.#compile(file)
  }

  source(name: unknown, optional: boolean): string {
    const file = this.#find(name, optional)
    return file ? this.#host.read(file) : ''
  }

  findMacro(name: string, context: Dictionary, render: Render): Macro | undefined {
    return (
      this.macros.get(name) ??
      render
        .ancestry([this], context)
        .find(({ macros }) => macros.has(name))
        ?.macros.get(name)
    )
  }

  deprecate(message: string, line: number): void {
    if (this.#warned.has(line)) return
    this.#warned.add(line)
    process.emitWarning(`${message} (${this.file.file}:${line})`, 'DeprecationWarning')
  }

  #find(name: unknown, optional: boolean): TemplateFile | undefined {
    const names = Array.isArray(name) ? name : [name]
    for (const candidate of names) {
      const text = toText(candidate)
      const file = text ? this.#host.find(text, this.file) : undefined
      if (file) return file
    }
    if (optional) return undefined
    const last = names.map(toText).findLast(Boolean)
    if (!last) throw new Fault('The name of the template is empty.')
    return this.#host.resolve(last, this.file)
  }

  #link(users: Template[]): { used: Map<string, Part>; all: Map<string, Part> } {
    const path = [...users, this]
    if (users.includes(this)) {
      const cycle = path.slice(users.indexOf(this)).map(({ file }) => describeFile(file))
      throw new Fault(`Templates use one another without end: ${cycle.join(' -> ')}.`)
    }
    const used = new Map<string, Part>()
    for (const { name, renamed, line } of this.#definition.uses) {
      try {
        const trait = this.load(name) as Template
        const { all } = trait.#tables ?? trait.#link(path)
        const [unknown] = renamed.find(([block]) => !all.has(block)) ?? []
        if (unknown) throw new Fault(`"${name}" has no block "${unknown}".`, suggest(unknown, all.keys()))
        const taken = new Map(all)
        for (const [block, alias] of renamed) taken.set(alias, all.get(block) as Part).delete(block)
        for (const [block, part] of taken) used.set(block, part)
      } catch (error) {
        throw locate(error, this.file, line)
      }
    }
    const all = new Map(used)
    for (const [name, run] of this.#definition.blocks) all.set(name, { owner: this, name, run })
    this.#tables = { used, all }
    return this.#tables
  }
}
