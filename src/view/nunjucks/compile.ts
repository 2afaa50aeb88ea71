import { suggest } from '../../support/errors.ts'
import type { Dictionary } from '../../support/objects.ts'
import { compiler, type IncludeNode, lexer, type Node, nodes, parser, type Root, transform } from './internals.ts'

/** Adds Twig's way to give a partial its parameters: `{% include 'x' ignore missing with { a: 1 } only %}`. */
class Parser extends parser.Parser {
  parseInclude(): Node {
    const tag = this.peekToken()
    this.skipSymbol('include')
    const node = new nodes.Include(tag.lineno, tag.colno)
    node.template = this.parseExpression()
    node.ignoreMissing = this.skipSymbol('ignore') && this.skipSymbol('missing')
    if (this.skipSymbol('with')) node.vars = this.parseExpression()
    node.only = this.skipSymbol('only')
    this.advanceAfterBlockEnd(tag.value)
    return node
  }
}

/**
 * Nunjucks passes includes and errors through callbacks, some of them delayed, where output vanishes and errors
 * escape `try`. This compiler emits plain calls and throws. `file` is the template, given to the code as an argument.
 */
class Compiler extends compiler.Compiler {
  declare filters: readonly string[]

  compileInclude(node: IncludeNode, frame: unknown): void {
    this.#markLine(node)
    this._emit(`${this.buffer} += runtime.include(file, context, frame, ${node.only}, ${node.ignoreMissing}, `)
    this.compile(node.template, frame)
    if (node.vars) {
      this._emit(', ')
      this.compile(node.vars, frame)
    }
    this._emitLine(');')
  }

  compileExtends(node: Node, frame: unknown): void {
    this.#markLine(node)
    super.compileExtends(node, frame)
  }

  compileMacro(node: Node & { name: { value: string } }, frame: { parent?: unknown }): void {
    super.compileMacro(node, frame)
    const name = node.name.value
    if (!frame.parent && !name.startsWith('_')) this._emitLine(`runtime.exportMacro(context, ${JSON.stringify(name)});`)
  }

  compileOutput(node: Node, frame: unknown): void {
    this.#markLine(node)
    super.compileOutput(node, frame)
  }

  /** What a block captures has been escaped already. */
  compileCapture(node: Node, frame: unknown): void {
    this._emit('runtime.captured(')
    super.compileCapture(node, frame)
    this._emit(')')
  }

  compileFilter(node: Node & { name: { value: string } }, frame: unknown): void {
    const name = node.name.value
    if (this.filters.includes(name)) super.compileFilter(node, frame)
    else this.fail(`Unknown filter "${name}". ${suggest(name, this.filters)}`, node.lineno, node.colno)
  }

  _templateName(): string {
    return 'file'
  }

  _emitFuncEnd(noReturn: boolean): void {
    if (!noReturn) this._emitLine(`cb(null, ${this.buffer});`)
    this._closeScopeLevels()
    this._emitLine('} catch (error) { throw runtime.locate(error, file, lineno + 1); } }')
    this.buffer = null
  }

  #markLine({ lineno }: Node): void {
    this._emitLine(`lineno = ${lineno};`)
  }
}

/** Compiles a template to its `root` function and one function for each block. */
export function compile(source: string, file: object, options: Dictionary, filters: string[]): { root: Root } {
  const tokens = lexer.lex(source, options) as { lineno: number }
  const generator = Object.assign(new Compiler('', options.throwOnUndefined === true), { filters })
  try {
    generator.compile(transform(new Parser(tokens).parseAsRoot(), []))
  } catch (error) {
    // An error at the end of the file, or from the lexer, has no line of its own.
    throw Object.assign(error as Error, { lineno: (error as { lineno?: number }).lineno ?? tokens.lineno + 1 })
  }
  return new Function('file', generator.getCode())(file)
}
