import { Fault } from '../../faults.ts'
import type { Expression } from '../syntax/nodes.ts'
import type { Tag } from '../syntax/tree.ts'

export type TagCompilers = Record<string, (tag: Tag, scope: Scope) => string>

/** Everything besides a template's text that decides its code. */
export interface Settings {
  readonly strict: boolean
  readonly filters: readonly string[]
  readonly functions: readonly string[]
}

/** What the functions of one file share. */
export interface Module {
  readonly settings: Settings
  /** Tags hold tags, and calls hold expressions: the parts of the compiler reach one another through these two. */
  readonly tags: TagCompilers
  compileExpression(node: Expression, scope: Scope): string
  readonly declarations: string[]
  /** A JavaScript name that nothing else has. */
  unique(prefix: string): string
}

/** What one template, or one `embed` in it, defines. Blocks and macros wait until its imports are known. */
export interface Unit {
  readonly blocks: Map<string, () => string>
  readonly macros: Map<string, () => string>
  readonly uses: string[]
}

/** What the code at one place in a template can see. Strings are JavaScript, unless they are names. */
export interface Scope {
  readonly module: Module
  readonly unit: Unit
  /** The variables that live in JavaScript locals rather than in the context. */
  readonly locals: ReadonlyMap<string, string>
  /** The context variables that the enclosing function or loop sets. */
  readonly assigned: Set<string>
  /** The template behind each `name` given by `import`, and the macro behind each `name()` given by `from`. */
  readonly imports: Map<string, { template: string; macro?: string }>
  readonly loop?: { readonly index: string; readonly length: string }
  /** The strategy of the enclosing `autoescape` tag. Without one, the format decides. */
  readonly strategy?: string
  readonly block?: string
  readonly inMacro?: boolean
  /** Outside the blocks of a template that extends another, nothing prints. */
  readonly silent?: boolean
  /** Set where an unknown name is a mistake, even without `strictVariables`. */
  readonly strict?: boolean
  /** Set where an undefined variable is no mistake, even with `strictVariables`. */
  readonly lenient?: boolean
}

/** The only way by which text from a template enters the code. */
export const quote = (text: string): string => JSON.stringify(text)

/** A key in an object literal, where a plain `__proto__` would set the prototype. */
export const property = (name: string): string => (name === '__proto__' ? `[${quote(name)}]` : quote(name))

export const isStrict = (scope: Scope): boolean => (scope.strict ?? scope.module.settings.strict) && !scope.lenient

export const strategyOf = (scope: Scope): string => (scope.strategy ? quote(scope.strategy) : 'r.format')

/** A scope in which the names are JavaScript locals, and those locals. */
export function withLocals(scope: Scope, names: string[]): [Scope, string[]] {
  const pairs = names.map((name) => [name, scope.module.unique('x')] as const)
  return [{ ...scope, locals: new Map([...scope.locals, ...pairs]) }, pairs.map(([, local]) => local)]
}

/** Every variable in sight as one object, which its receiver must not change. */
export function contextOf(scope: Scope): string {
  if (scope.locals.size === 0) return 'c'
  return `{...c,${[...scope.locals].map(([name, code]) => `${property(name)}:${code}`)}}`
}

export function readVariable(name: string, scope: Scope): string {
  const local = scope.locals.get(name)
  if (local) return local
  if (name === 'this') return '(c.this??r.self)'
  if (name === '_self') return 'T.file.name'
  if (name === '_charset') return '"UTF-8"'
  if (name === '_context') return `({...${contextOf(scope)}})`
  const code = name in Object.prototype ? `own(c,${quote(name)})` : `c[${quote(name)}]`
  return isStrict(scope) ? `((v=${code})===undefined?noVariable(${quote(name)},${contextOf(scope)}):v)` : code
}

export function variableTarget(name: string, scope: Scope): string {
  if (/^(?:__proto__|_self|_context|true|false|null|none)$/i.test(name) || (name === 'loop' && scope.loop)) {
    throw new Fault(`"${name}" cannot be set.`, 'Choose another name.')
  }
  const local = scope.locals.get(name)
  if (!local) scope.assigned.add(name)
  return local ?? `c[${quote(name)}]`
}
