import { Fault } from '../../faults.ts'
import { parseExpression } from '../syntax/expressions.ts'
import type { Tokens } from '../syntax/tokens.ts'
import type { Tag } from '../syntax/tree.ts'
import { compile, compilePrint } from './expressions.ts'
import { contextOf, quote, type Scope, type TagCompilers, withLocals } from './scope.ts'
import { atLine, compileBody, nextValue, output } from './statements.ts'
import { compileUnit, functionBody, functionScope } from './template.ts'

function nextTemplate(tokens: Tokens, scope: Scope): string {
  return tokens.accept('_self') ? 'T' : nextValue(tokens, scope)
}

/** The template and the context of an `include` or `embed`. */
function inclusion(tokens: Tokens, scope: Scope): [string, string] {
  const template = `T.load(${nextTemplate(tokens, scope)},${tokens.accept('ignore missing')})`
  const variables = tokens.accept('with') ? nextValue(tokens, scope) : 'undefined'
  return [template, `r.context(${tokens.accept('only') ? 'undefined' : contextOf(scope)},${variables})`]
}

/** The statement that runs an `import` or `from`, and the code by which macro calls then reach the template. */
function importation(tokens: Tokens, scope: Scope): [string, string] {
  if (tokens.accept('_self')) return ['', 'T']
  const name = parseExpression(tokens)
  const template = `T.load(${compile(name, scope)})`
  if (name.kind === 'literal') return [`${template};`, template]
  const slot = scope.module.unique('K')
  scope.module.declarations.push(`const ${slot}={};`)
  return [`r.remember(${slot},${template});`, `r.recall(${slot})`]
}

function aliases(tokens: Tokens): [string, string][] {
  return tokens.several(() => {
    const name = tokens.name()
    return [name, tokens.accept('as') ? tokens.name() : name]
  })
}

function define(table: Map<string, () => string>, tag: Tag, name: string, generate: () => string): void {
  if (table.has(name)) throw new Fault(`The ${tag.name} "${name}" is defined twice.`)
  table.set(name, () => atLine(tag.line, generate))
}

/** The tags that build a page from several templates. */
export const COMPOSITION: TagCompilers = {
  extends() {
    throw new Fault(
      '"extends" must stand once, outside every other tag.',
      "To choose, write {% extends a ? 'x' : 'y' %}.",
    )
  },

  block(tag, scope) {
    const { tokens, body, line } = tag
    const name = tokens.name()
    if (scope.inMacro) throw new Fault('A macro cannot define a block.')
    const short = tokens.done ? undefined : parseExpression(tokens)
    define(scope.unit.blocks, tag, name, () => {
      const inner = { ...functionScope(scope), block: name }
      const code = short ? output(compilePrint(short, inner), inner) : compileBody(body, inner)
      return `(c,r,b)=>{${functionBody(`${code}return o`, inner, line)}}`
    })
    return output(`r.block(b,${quote(name)},${contextOf(scope)})`, scope)
  },

  macro(tag, scope) {
    const { tokens, body, line } = tag
    const name = tokens.name()
    tokens.expect('(')
    const parameters = tokens.until(')', () => ({
      name: tokens.name(),
      fallback: tokens.accept('=') ? parseExpression(tokens) : undefined,
    }))
    const names = parameters.map((parameter) => parameter.name)
    define(scope.unit.macros, tag, name, () => {
      const [inner, locals] = withLocals({ ...functionScope(scope), inMacro: true }, [...names, 'varargs'])
      const defaults = parameters.map(({ fallback }, index) => {
        return `if(${locals[index]}===undefined)${locals[index]}=${fallback ? compile(fallback, inner) : null};`
      })
      const code = functionBody(`${defaults.join('')}${compileBody(body, inner)}return o`, inner, line)
      return `{parameters:[${names.map(quote)}],run:(c,r,b,${locals})=>{${code}}}`
    })
    return ''
  },

  include: ({ tokens }, scope) => output(`r.include(${inclusion(tokens, scope)})`, scope),

  embed({ tokens, body, line }, scope) {
    const [template, context] = inclusion(tokens, scope)
    const embedded = scope.module.unique('E')
    const definition = compileUnit(body, functionScope(scope), line)
    scope.module.declarations.push(`const ${embedded}=T.embed(${definition});`)
    return output(`r.embed(${embedded},${template},${context})`, scope)
  },

  use({ tokens, line }, scope) {
    const name = parseExpression(tokens)
    if (name.kind !== 'literal') throw new Fault('The template of "use" must be a plain string.')
    const renamed = tokens.accept('with') ? aliases(tokens) : []
    scope.unit.uses.push(JSON.stringify({ name: name.value, renamed, line }))
    return 't.blocks;'
  },

  import({ tokens }, scope) {
    const [statement, template] = importation(tokens, scope)
    tokens.expect('as')
    scope.imports.set(tokens.name(), { template })
    return statement
  },

  from({ tokens }, scope) {
    const [statement, template] = importation(tokens, scope)
    tokens.expect('import')
    for (const [macro, alias] of aliases(tokens)) scope.imports.set(`${alias}()`, { template, macro })
    return statement
  },
}
