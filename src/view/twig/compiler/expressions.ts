import { own } from '../../../support/objects.ts'
import { isPlainKey } from '../runtime/attributes.ts'
import type { Expression, Of } from '../syntax/nodes.ts'
import { argumentList, compileFilter, compileFunction, compileMacroCall, compileTest, macroOf } from './calls.ts'
import { isStrict, property, quote, readVariable, type Scope, withLocals } from './scope.ts'

type Operator = (left: string, right: string) => string

const arithmetic = (symbol: string) => (a: string, b: string) => `calculate(${quote(symbol)},${a},${b})`
const bitwise = (symbol: string) => (a: string, b: string) => `Number(toInteger(${a})${symbol}toInteger(${b}))`
const ordering = (symbol: string) => (a: string, b: string) => `(compare(${a},${b})${symbol}0)`

const PREDICATES: Record<string, Operator> = {
  '==': (a, b) => `equals(${a},${b})`,
  '!=': (a, b) => `(!equals(${a},${b}))`,
  '===': (a, b) => `isSame(${a},${b})`,
  '!==': (a, b) => `(!isSame(${a},${b}))`,
  in: (a, b) => `isIn(${a},${b})`,
  'not in': (a, b) => `(!isIn(${a},${b}))`,
  matches: (a, b) => `matches(${a},${b})`,
  'starts with': (a, b) => `toText(${a}).startsWith(toText(${b}))`,
  'ends with': (a, b) => `toText(${a}).endsWith(toText(${b}))`,
  'has some': (a, b) => `toEntries(${a}).some(entryTest(${b}))`,
  'has every': (a, b) => `toEntries(${a}).every(entryTest(${b}))`,
  ...Object.fromEntries(['<', '>', '<=', '>='].map((symbol) => [symbol, ordering(symbol)])),
}
const OPERATORS: Record<string, Operator> = {
  ...PREDICATES,
  ...Object.fromEntries(['+', '-', '*', '/', '//', '%', '**'].map((symbol) => [symbol, arithmetic(symbol)])),
  'b-and': bitwise('&'),
  'b-or': bitwise('|'),
  'b-xor': bitwise('^'),
  '<=>': (a, b) => `compare(${a},${b})`,
  '~': (a, b) => `(toText(${a})+toText(${b}))`,
  '..': (a, b) => `range(${a},${b})`,
  '?:': (a, b) => `(isTrue(v=${a})?v:${b})`,
  '??': (a, b) => `(${a}??${b})`,
}
const LOGIC: Record<string, string> = { and: '&&', or: '||', xor: '!==' }
const LOOP: Record<string, Operator> = {
  index: (index) => `(${index}+1)`,
  index0: (index) => index,
  first: (index) => `(${index}===0)`,
  last: (index, length) => `(${index}===${length}-1)`,
  length: (_, length) => length,
}

/** JavaScript for an expression, safe to use as an operand. */
export function compile(node: Expression, scope: Scope): string {
  switch (node.kind) {
    case 'literal':
      return typeof node.value === 'string' ? quote(node.value) : `(${node.value})`
    case 'variable':
      return readVariable(node.name, scope)
    case 'list':
      return `[${node.items.map((item) => compile(item, scope))}]`
    case 'spread':
      return `...toValues(${compile(node.value, scope)})`
    case 'hash':
      return `({${node.entries.map((entry) => compileEntry(entry, scope))}})`
    case 'arrow': {
      const [inner, locals] = withLocals(scope, node.parameters)
      const loop = node.parameters.includes('loop') ? undefined : scope.loop
      return `((${locals})=>{let u,v;return ${compile(node.body, { ...inner, loop })}})`
    }
    case 'unary':
      if (node.operator === 'not') return `(!${compileCondition(node.value, scope)})`
      return `(${node.operator === '-' ? '-' : ''}toNumeric(${compile(node.value, scope)}))`
    case 'binary':
      return compileBinary(node, scope)
    case 'conditional':
      return `(${compileCondition(node.test, scope)}?${compile(node.yes, scope)}:${compile(node.no, scope)})`
    case 'attribute':
      return compileAttribute(node, scope)
    case 'function':
      return compileFunction(node, scope)
    case 'filter':
      return compileFilter(node, scope)
    case 'test':
      return compileTest(node, scope)
  }
}

/** JavaScript for a boolean: whether Twig takes the expression as true. */
export function compileCondition(node: Expression, scope: Scope): string {
  const isBoolean =
    node.kind === 'test' ||
    (node.kind === 'unary' && node.operator === 'not') ||
    (node.kind === 'binary' && (node.operator in PREDICATES || node.operator in LOGIC))
  return isBoolean ? compile(node, scope) : `isTrue(${compile(node, scope)})`
}

/** JavaScript for the escaped text of an expression. What the template itself spells out is trusted. */
export function compilePrint(node: Expression, scope: Scope): string {
  const print = (code: string) => (scope.strategy ? `printers[${quote(scope.strategy)}](${code})` : `p(${code})`)
  if (node.kind === 'literal') return `toText(${compile(node, scope)})`
  if (node.kind === 'conditional') {
    return `(${compileCondition(node.test, scope)}?${compilePrint(node.yes, scope)}:${compilePrint(node.no, scope)})`
  }
  if (node.kind === 'binary' && (node.operator === '??' || node.operator === '?:')) {
    const left = compile(node.left, node.operator === '??' ? { ...scope, lenient: true } : scope)
    const test = node.operator === '??' ? `(v=${left})!=null` : `isTrue(v=${left})`
    return `(${test}?${node.left.kind === 'literal' ? 'toText(v)' : print('v')}:${compilePrint(node.right, scope)})`
  }
  return print(compile(node, scope))
}

function compileEntry({ key, value }: Of<'hash'>['entries'][number], scope: Scope): string {
  if (!key) return `...toHash(${compile(value, scope)})`
  const isFixed = key.kind === 'literal' && typeof key.value === 'string'
  return `${isFixed ? property(key.value as string) : `[toText(${compile(key, scope)})]`}:${compile(value, scope)}`
}

function compileBinary({ operator, left, right }: Of<'binary'>, scope: Scope): string {
  if (operator in LOGIC) return `(${compileCondition(left, scope)}${LOGIC[operator]}${compileCondition(right, scope)})`
  const first = compile(left, operator === '??' ? { ...scope, lenient: true } : scope)
  return (OPERATORS[operator] as Operator)(first, compile(right, scope))
}

function compileAttribute(node: Of<'attribute'>, scope: Scope): string {
  const macro = macroOf(node, scope)
  if (macro) return compileMacroCall(macro, node.args ?? [], scope)
  const name = node.key.kind === 'literal' && typeof node.key.value === 'string' ? node.key.value : undefined
  if (name && scope.loop && node.object.kind === 'variable' && node.object.name === 'loop') {
    const shortcut = own(LOOP, name) as Operator | undefined
    if (shortcut) return shortcut(scope.loop.index, scope.loop.length)
  }
  const reach = node.args && !node.optional && isThisOrHelper(node.object) ? { ...scope, strict: true } : scope
  const object = compile(node.object, reach)
  const key = compile(node.key, scope)
  const strict = isStrict(reach) && !node.optional
  if (node.args) return `callMethod(${object},${key},[${argumentList(node.args, scope)}],${strict})`
  if (name === undefined || !isPlainKey(name)) return `attribute(${object},${key},${strict})`
  // Reading the property here, and not in a helper, gives each place in a template an inline cache of its own.
  return `((v=(u=${object})?.[${key}])===undefined||typeof v==="function"?settle(u,${key},v,${strict}):v)`
}

/** `this` or `this.Text`. A call on either that names nothing is a slip, and must not just print nothing. */
function isThisOrHelper(node: Expression): boolean {
  const isHelper = node.kind === 'attribute' && node.key.kind === 'literal' && /^\p{Lu}/u.test(String(node.key.value))
  const root = isHelper ? node.object : node
  return root.kind === 'variable' && root.name === 'this'
}
