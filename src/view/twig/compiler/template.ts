import type { Node, Tag } from '../syntax/tree.ts'
import { quote, type Scope, type Unit } from './scope.ts'
import { compileBody, compileTag, nextValue } from './statements.ts'

/** The scope at the start of a block or macro. */
export function functionScope({ module, unit, imports, strategy }: Omit<Scope, 'locals' | 'assigned'>): Scope {
  return { module, unit, strategy, imports: new Map(imports), locals: new Map(), assigned: new Set() }
}

/** Callers share their context, so a function that sets variables works on a copy. */
export function functionBody(code: string, scope: Scope, line: number): string {
  const copy = scope.assigned.size > 0 ? 'c={...c};' : ''
  return `let o="",l=${line},u,v;const p=r.print;try{${copy}\n${code}\n}catch(e){throw locate(e,T.file,l)}`
}

/** Compiles a whole template, or the body of the `embed` tag at `embedLine`. */
export function compileUnit(
  nodes: Node[],
  outer: Pick<Scope, 'module' | 'imports' | 'strategy'>,
  embedLine?: number,
): string {
  const unit: Unit = { blocks: new Map(), macros: new Map(), uses: [] }
  const heir = embedLine ? undefined : nodes.find((node): node is Tag => 'name' in node && node.name === 'extends')
  const scope = { ...functionScope({ ...outer, unit }), silent: Boolean(heir || embedLine) }
  const line = heir?.line ?? embedLine ?? 1
  const body = compileBody(
    nodes.filter((node) => node !== heir),
    scope,
  )
  const ending = scope.silent ? `l=${line};return r.extend(b,${heir ? 't.parent(c,r)' : 'layout'},c)` : 'return o'
  const members = [`root:(c,r,b,layout)=>{${functionBody(body + ending, scope, line)}}`]
  if (heir) {
    const inner = functionScope(scope)
    const name = compileTag(heir, () => nextValue(heir.tokens, inner))
    members.push(`parent:(c,r,b)=>{${functionBody(`return T.load(${name})`, inner, line)}}`)
  }
  // A table grows while it is read, as blocks are found inside blocks.
  const compileAll = (table: Unit['blocks']) =>
    Array.from(table, ([name, generate]) => `[${quote(name)},${generate()}]`)
  members.push(`blocks:[${compileAll(unit.blocks)}]`)
  members.push(`macros:[${compileAll(unit.macros)}]`, `uses:[${unit.uses}]`)
  return `t=>({${members.join(',\n')}})`
}
