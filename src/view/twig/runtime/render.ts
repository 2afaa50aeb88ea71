import { suggest } from '../../../support/errors.ts'
import { Markup } from '../../../support/markup.ts'
import type { Dictionary } from '../../../support/objects.ts'
import type { EngineHost, Format, Rendering } from '../../engine.ts'
import { describeFile, endless, Fault } from '../../faults.ts'
import { PRINTERS, type Printer } from './escaping.ts'
import { type Chain, type Part, Template } from './template.ts'
import { isText, toHash } from './values.ts'

const DEEPEST = 500

const describeStep = (step: Template | Part) =>
  step instanceof Template ? describeFile(step.file) : `${step.name} in ${describeFile(step.owner.file)}`

/** One render, from the first template to the last partial. */
export class Render {
  readonly format: Format
  readonly self: object
  readonly print: Printer
  readonly timezone: unknown
  readonly #host: EngineHost
  readonly #stack: (Template | Part)[] = []
  #imports: Map<object, Template> | undefined

  constructor(host: EngineHost, { format, self }: Rendering) {
    this.format = format
    this.self = self
    this.print = PRINTERS[format]
    this.timezone = host.options.timezone
    this.#host = host
  }

  display(template: Template, context: Dictionary, chain: Chain = [template], layout?: Template): string {
    this.#enter(template)
    return this.#leave(template.root(context, this, chain, layout))
  }

  extend(chain: Chain, layout: Template, context: Dictionary): string {
    return this.display(layout, context, [...chain, layout])
  }

  include(template: Template | undefined, context: Dictionary): string {
    return template ? this.display(template, context) : ''
  }

  /** The function `include()`. In JSON it prints as JSON, but as a value, for `json_encode`, it is HTML. */
  included(template: Template | undefined, context: Dictionary): Markup {
    const markup = new Markup(this.include(template, context))
    if (this.format !== 'json') return markup
    const variables = { ...context }
    const toJSON = () => new Render(this.#host, { format: 'html', self: this.self }).include(template, variables)
    return Object.assign(markup, { toJSON })
  }

  embed(body: Template, layout: Template | undefined, context: Dictionary): string {
    return layout ? this.display(body, context, [body], layout) : ''
  }

  /** The variables for another template. Without `inherited` it sees the globals only. */
  context(inherited: Dictionary | undefined, variables: unknown): Dictionary {
    const base = inherited ?? this.#host.globals
    if (variables === undefined || variables === null) return base
    if (typeof variables !== 'object' || isText(variables)) throw new Fault('Variables must be given as a hash.')
    return { ...base, ...toHash(variables) }
  }

  /** The chain, with the layouts above it that have not been reached yet. */
  ancestry(chain: Chain, context: Dictionary): Chain {
    const all = [...chain]
    for (let next = all.at(-1)?.parent(context, this); next; next = next.parent(context, this)) {
      if (all.includes(next)) throw endless([...all, next].map(describeStep))
      all.push(next)
    }
    return all
  }

  findBlock(chain: Chain, name: string, context: Dictionary): Part | undefined {
    return firstBlock(chain, name) ?? firstBlock(this.ancestry(chain, context), name)
  }

  block(chain: Chain, name: string, context: Dictionary): string {
    const block = this.findBlock(chain, name, context)
    if (block) return this.#run(block, chain, context)
    const names = this.ancestry(chain, context).flatMap(({ blocks }) => [...blocks.keys()])
    throw new Fault(`Unknown block "${name}".`, suggest(name, names))
  }

  parentBlock(owner: Template, chain: Chain, name: string, context: Dictionary): string {
    const above = (all: Chain) =>
      all.includes(owner) ? firstBlock(all.slice(all.indexOf(owner) + 1), name) : undefined
    const block = owner.usedBlocks.get(name) ?? above(chain) ?? above(this.ancestry(chain, context))
    if (!block) throw new Fault(`parent() finds no block "${name}" in a template that this one extends or uses.`)
    return this.#run(block, chain, context)
  }

  macro(template: Template, name: string, context: Dictionary, listed: unknown[], named?: Dictionary): Markup {
    const macro = template.findMacro(name, context, this)
    if (!macro) {
      throw new Fault(`"${template.file.name}" has no macro "${name}".`, suggest(name, template.macros.keys()))
    }
    const { parameters, owner } = macro
    // A default stands in for an argument that is left out, and not for one that is undefined.
    const args = parameters.map((_, index) => (index < listed.length ? (listed[index] ?? null) : undefined))
    for (const [key, value] of named ? Object.entries(named) : []) {
      const index = parameters.indexOf(key)
      if (index < 0) throw new Fault(`The macro "${name}" has no argument "${key}".`, suggest(key, parameters))
      if (index < listed.length) throw new Fault(`The macro "${name}" is given "${key}" twice.`)
      args[index] = value ?? null
    }
    this.#enter(macro)
    return new Markup(
      this.#leave(macro.run(this.#host.globals, this, [owner], ...args, listed.slice(parameters.length))),
    )
  }

  /** Keeps a template imported by a computed name for the blocks and macros that call it. */
  remember(slot: object, template: Template): void {
    this.#imports ??= new Map()
    this.#imports.set(slot, template)
  }

  recall(slot: object): Template {
    const template = this.#imports?.get(slot)
    if (!template) throw new Fault('The import of this macro has not run.', 'Import it where it is called.')
    return template
  }

  #run(block: Part, chain: Chain, context: Dictionary): string {
    this.#enter(block)
    return this.#leave(block.run(context, this, chain))
  }

  // An error ends the whole render, so nothing needs to unwind the stack.
  #enter(step: Template | Part): void {
    if (this.#stack.push(step) > DEEPEST) throw endless(this.#stack.map(describeStep))
  }

  #leave(output: string): string {
    this.#stack.pop()
    return output
  }
}

function firstBlock(chain: Chain, name: string): Part | undefined {
  for (const template of chain) {
    const block = template.blocks.get(name)
    if (block) return block
  }
  return undefined
}
