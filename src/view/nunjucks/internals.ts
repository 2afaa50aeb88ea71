// The parts of Nunjucks that it exports but does not declare types for.
import nunjucks from 'nunjucks'
import type { Dictionary } from '../../support/objects.ts'
import { requirePackage } from '../../support/packages.ts'

export interface Node {
  readonly typename: string
  readonly lineno: number
  readonly colno: number
}

export interface IncludeNode extends Node {
  template: Node
  vars?: Node
  only?: boolean
  ignoreMissing?: boolean
}

export interface Frame {
  lookup(name: string): unknown
  set(name: string, value: unknown): void
  push(isolateWrites?: boolean): Frame
}

export interface Context {
  lookup(name: string): unknown
  getVariables(): Dictionary
  getExported(): Dictionary
  /** Ours: the first macro of each name. */
  macros?: Dictionary
}

export type Root = (env: unknown, context: Context, frame: Frame, runtime: unknown, done: unknown) => void

export interface CompiledTemplate {
  render(vars: Dictionary, frame?: Frame): string
}

declare class Parser {
  constructor(tokens: unknown)
  peekToken(): Node & { value: string }
  skipSymbol(name: string): boolean
  parseExpression(): Node
  advanceAfterBlockEnd(name: string): void
  parseAsRoot(): Node
  parseInclude(): Node
}

declare class Compiler {
  constructor(name: string, throwOnUndefined: boolean)
  buffer: string | null
  fail(message: string, lineno?: number, colno?: number): never
  compile(node: Node, frame?: unknown): void
  compileOutput(node: Node, frame: unknown): void
  compileFilter(node: Node, frame: unknown): void
  compileCapture(node: Node, frame: unknown): void
  compileMacro(node: Node, frame: unknown): void
  compileExtends(node: Node, frame: unknown): void
  getCode(): string
  _emit(code: string): void
  _emitLine(code: string): void
  _closeScopeLevels(): void
}

export const { parser, compiler, lexer, nodes, runtime, Template } = nunjucks as unknown as {
  parser: { Parser: typeof Parser }
  compiler: { Compiler: typeof Compiler }
  lexer: { lex(source: string, options: object): unknown }
  nodes: { Include: new (lineno: number, colno: number) => IncludeNode }
  Template: new (code: { type: 'code'; obj: object }, env: object, name: string) => CompiledTemplate
  runtime: {
    SafeString: new (text: string) => object
    contextOrFrameLookup(context: Context, frame: Frame, name: string): unknown
    memberLookup(target: unknown, key: string): unknown
    callWrap(callable: unknown, name: string, context: Context, args: unknown[]): unknown
  }
}

export const { transform } = requirePackage<{ transform(tree: Node, asyncFilters: string[]): Node }>(
  'nunjucks/src/transformer.js',
)
