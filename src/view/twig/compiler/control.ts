import { Fault } from '../../faults.ts'
import { parseExpression } from '../syntax/expressions.ts'
import type { Expression } from '../syntax/nodes.ts'
import type { Tag } from '../syntax/tree.ts'
import { compile, compileCondition } from './expressions.ts'
import { contextOf, quote, type Scope, type TagCompilers, withLocals } from './scope.ts'
import { compileBody, compileTag, nextValue } from './statements.ts'

function compileBranches(tags: Tag[], scope: Scope, condition: (tag: Tag) => string): string {
  const compileBranch = (tag: Tag) => {
    const isLast = tag.name === 'else' || tag.name === 'default'
    return `${isLast ? '' : `if(l=${tag.line},${condition(tag)})`}{${compileBody(tag.body, scope)}}`
  }
  return tags.map((tag) => compileTag(tag, () => compileBranch(tag))).join('else ')
}

function alternatives(node: Expression): Expression[] {
  return node.kind === 'binary' && node.operator === 'or' ? [...alternatives(node.left), node.right] : [node]
}

function compileFor({ tokens, body, branches }: Tag, scope: Scope): string {
  const names = tokens.several(() => tokens.name()).reverse()
  if (names.length > 2) throw new Fault('"for" takes a value, or a key and a value.')
  tokens.expect('in')
  const [items = '', index = '', length = ''] = ['s', 'i', 'n'].map(scope.module.unique)
  const [itemScope, [value, key]] = withLocals(scope, names)
  const item = key ? `[${key},${value}]` : value
  let source = `${key ? 'toEntries' : 'toValues'}(${nextValue(tokens, scope)})`
  if (tokens.accept('if')) source += `.filter((${item})=>${compileCondition(parseExpression(tokens), itemScope)})`

  // `loop` stands for an expression, so that the object is only made where it is used.
  const locals = new Map([['loop', `new Loop(${index},${length},()=>(${contextOf(scope)}))`]])
  for (const [name, code] of itemScope.locals) if (name !== 'loop' || names.includes(name)) locals.set(name, code)
  const assigned = new Set<string>()
  const loop = names.includes('loop') ? undefined : { index, length }
  const inner = compileBody(body, { ...scope, locals, assigned, loop })
  const otherwise = compileBranches(branches, { ...scope, assigned }, () => '')

  // A variable that is first set in a loop ends with it.
  const fresh = [...assigned].map((name) => ({ name: quote(name), flag: scope.module.unique('f') }))
  for (const name of assigned) scope.assigned.add(name)
  return [
    `const ${items}=${source},${length}=${items}.length;`,
    ...fresh.map(({ name, flag }) => `const ${flag}=!Object.hasOwn(c,${name});`),
    `for(let ${index}=0;${index}<${length};${index}++){`,
    key ? `let ${key}=${items}[${index}][0],${value}=${items}[${index}][1];` : `let ${value}=${items}[${index}];`,
    `${inner}}`,
    otherwise && `if(${length}===0)${otherwise}`,
    ...fresh.map(({ name, flag }) => `if(${flag})delete c[${name}];`),
  ].join('')
}

/** The tags that choose and repeat. */
export const CONTROL: TagCompilers = {
  for: compileFor,

  if: (tag, scope) =>
    compileBranches([tag, ...tag.branches], scope, ({ tokens }) => compileCondition(parseExpression(tokens), scope)),

  switch({ tokens, body, branches }, scope) {
    const stray = body.find((node) => 'name' in node || node.type !== 'raw' || node.text.trim())
    if (stray) throw new Fault('Nothing may stand between "switch" and its first "case".', undefined, stray.line)
    const subject = scope.module.unique('s')
    const matches = (branch: Tag) =>
      branch.tokens
        .several(() => parseExpression(branch.tokens))
        .flatMap(alternatives)
        .map((value) => `equals(${subject},${compile(value, scope)})`)
        .join('||')
    return `const ${subject}=${nextValue(tokens, scope)};${compileBranches(branches, scope, matches)}`
  },
}
