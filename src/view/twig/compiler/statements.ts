import { suggest } from '../../../support/errors.ts'
import { Fault } from '../../faults.ts'
import { PRINTERS } from '../runtime/escaping.ts'
import { parseExpression, parseFilter, parseWhole } from '../syntax/expressions.ts'
import type { Expression } from '../syntax/nodes.ts'
import type { Tokens } from '../syntax/tokens.ts'
import type { Node, Tag } from '../syntax/tree.ts'
import { compile, compilePrint } from './expressions.ts'
import { contextOf, quote, type Scope, type TagCompilers, variableTarget, withLocals } from './scope.ts'

/** JavaScript for the expression that comes next in a tag. */
export const nextValue = (tokens: Tokens, scope: Scope): string => compile(parseExpression(tokens), scope)

export const output = (code: string, scope: Scope): string => (scope.silent ? '' : `o+=${code};`)

/** Runs a step of compilation, and gives its faults a line if they have none. */
export function atLine(line: number, generate: () => string): string {
  try {
    return generate()
  } catch (error) {
    throw error instanceof Fault && !error.line ? new Fault(error.message, error.hint, line) : error
  }
}

/** Statements that add the output of the nodes to `o`. */
export function compileBody(nodes: Node[], scope: Scope): string {
  return nodes.map((node) => atLine(node.line, () => compileNode(node, scope))).join('\n')
}

/** Compiles a tag or one of its branches, and refuses what is left over in it. */
export function compileTag(tag: Tag, generate: () => string): string {
  const code = atLine(tag.line, generate)
  tag.tokens.finish()
  return code
}

function compileNode(node: Node, scope: Scope): string {
  if ('name' in node) {
    const compiler = scope.module.tags[node.name]
    if (!compiler) throw new Fault(`Unexpected tag "${node.name}".`)
    return `l=${node.line};${compileTag(node, () => compiler(node, scope))}`
  }
  if (node.type === 'raw') return output(quote(node.text), scope)
  return `l=${node.line};${output(compilePrint(parseWhole(node.text, node.line), scope), scope)}`
}

/** Statements that leave the output of a tag's body in `target`. */
function capture(target: string, { body, line }: Tag, scope: Scope): string {
  return `{let o="";${compileBody(body, { ...scope, silent: false })}\n${target}=new Markup(o)}l=${line};`
}

function applyFilters(tag: Tag, scope: Scope, wrap: (body: Expression) => Expression): string {
  // No template can spell this name.
  const name = ' body'
  const [inner, [local = '']] = withLocals(scope, [name])
  const filtered = wrap({ kind: 'variable', name })
  return `let ${local};${capture(local, tag, scope)}${output(compilePrint(filtered, inner), scope)}`
}

function apply(tag: Tag, scope: Scope): string {
  return applyFilters(tag, scope, (body) => {
    // `escape` leaves markup alone, but here the body is what it is meant for.
    const escapes = tag.tokens.sees('escape') || tag.tokens.sees('e')
    let value: Expression = escapes
      ? { kind: 'binary', operator: '~', left: body, right: { kind: 'literal', value: '' } }
      : body
    do value = parseFilter(tag.tokens, value)
    while (tag.tokens.accept('|'))
    return value
  })
}

export const TAGS: TagCompilers = {
  apply,
  filter: apply,
  spaceless: (tag, scope) =>
    applyFilters(tag, scope, (value) => ({ kind: 'filter', name: 'spaceless', value, args: [], line: tag.line })),

  autoescape({ tokens, body }, scope) {
    const choice = tokens.done ? undefined : parseExpression(tokens)
    if (choice && choice.kind !== 'literal') throw new Fault('The strategy of "autoescape" must be a string or false.')
    const strategy = !choice || choice.value === true ? undefined : String(choice.value || 'text')
    if (strategy && !Object.hasOwn(PRINTERS, strategy)) {
      throw new Fault(`Unknown escaping strategy "${strategy}".`, suggest(strategy, Object.keys(PRINTERS)))
    }
    return compileBody(body, { ...scope, strategy })
  },

  set(tag, scope) {
    const { tokens } = tag
    const targets = tokens.several(() => variableTarget(tokens.name(), scope))
    if (tokens.done && targets.length === 1) return capture(targets.join(), tag, scope)
    tokens.expect('=')
    const values = tokens.several(() => `${nextValue(tokens, scope)}??null`)
    if (values.length !== targets.length) throw new Fault('"set" needs as many values as names.')
    return values.length === 1 ? `${targets}=${values};` : `[${targets}]=[${values}];`
  },

  with({ tokens, body }, scope) {
    const variables = tokens.done || tokens.sees('only') ? 'undefined' : nextValue(tokens, scope)
    const inherited = tokens.accept('only') ? 'undefined' : contextOf(scope)
    const context = scope.module.unique('w')
    const inner = compileBody(body, { ...scope, locals: new Map(), assigned: new Set(), loop: undefined })
    return `const ${context}={...r.context(${inherited},${variables})};{const c=${context};${inner}}`
  },

  do: ({ tokens }, scope) => `${nextValue(tokens, scope)};`,
  deprecated: ({ tokens, line }, scope) => `T.deprecate(toText(${nextValue(tokens, scope)}),${line});`,
  // A page is sent whole, so there is nothing to flush; types are notes for the reader.
  flush: () => '',
  types({ tokens }) {
    while (!tokens.done) tokens.next()
    return ''
  },
}
