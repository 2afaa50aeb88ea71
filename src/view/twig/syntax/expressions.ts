import { type Argument, type Expression, literal } from './nodes.ts'
import { countLines, findCloser, matchAt, type Token, Tokens } from './tokens.ts'

const PRECEDENCE: [number, string][] = [
  [10, 'or'],
  [12, 'xor'],
  [15, 'and'],
  [16, 'b-or'],
  [17, 'b-xor'],
  [18, 'b-and'],
  [20, '==,!=,===,!==,<=>,<,>,<=,>=,not in,in,matches,starts with,ends with,has some,has every'],
  [25, '..'],
  [30, '+,-'],
  [40, '~'],
  [60, '*,/,//,%'],
  [100, 'is'],
  [200, '**'],
  [300, '??'],
]
const BINARY = PRECEDENCE.flatMap(([level, names]) => names.split(',').map((operator) => ({ operator, level })))
const UNARY = Object.entries({ not: 50, '-': 500, '+': 500 })
const CONSTANTS = new Map(Object.entries({ true: true, false: false, null: null, none: null }))
const ESCAPES: Record<string, string> = { n: '\n', r: '\r', t: '\t', v: '\v', f: '\f' }

/** Parses an expression with the precedence of Twig 3. */
export function parseExpression(tokens: Tokens): Expression {
  if (seesArrow(tokens)) {
    const parameters = tokens.accept('(') ? tokens.until(')', () => tokens.name()) : [tokens.name()]
    tokens.expect('=>')
    return { kind: 'arrow', parameters, body: parseExpression(tokens) }
  }
  const test = parseBinary(tokens, 0)
  if (tokens.accept('?:') || tokens.accept('? :')) {
    return { kind: 'binary', operator: '?:', left: test, right: parseExpression(tokens) }
  }
  if (!tokens.accept('?')) return test
  const yes = parseExpression(tokens)
  return { kind: 'conditional', test, yes, no: tokens.accept(':') ? parseExpression(tokens) : literal('') }
}

/** Parses text that holds one expression and nothing else. */
export function parseWhole(text: string, line: number): Expression {
  const tokens = new Tokens(text, line)
  const expression = parseExpression(tokens)
  tokens.finish()
  return expression
}

export function parseFilter(tokens: Tokens, value: Expression): Expression {
  const { line } = tokens.peek()
  return { kind: 'filter', name: tokens.name(), value, args: parseArguments(tokens) ?? [], line }
}

function seesArrow(tokens: Tokens): boolean {
  if (!tokens.sees('(')) return tokens.peek(1).text === '=>'
  let ahead = 1
  while (tokens.peek(ahead).type === 'name' || tokens.peek(ahead).text === ',') ahead++
  return tokens.peek(ahead).text === ')' && tokens.peek(ahead + 1).text === '=>'
}

function parseBinary(tokens: Tokens, minimum: number): Expression {
  let left = parseUnary(tokens)
  for (;;) {
    const found = BINARY.find(({ operator, level }) => level >= minimum && tokens.accept(operator))
    if (!found) return left
    const { operator, level } = found
    if (operator === 'is') left = parseTest(tokens, left)
    else {
      const rightLevel = operator === '**' || operator === '??' ? level : level + 1
      const right = seesArrow(tokens) ? parseExpression(tokens) : parseBinary(tokens, rightLevel)
      left = { kind: 'binary', operator, left, right }
    }
  }
}

function parseTest(tokens: Tokens, value: Expression): Expression {
  const negated = tokens.accept('not')
  const { line } = tokens.peek()
  const phrase = ['same as', 'divisible by'].find((words) => tokens.accept(words))
  const name = phrase ?? tokens.name()
  const args = parseArguments(tokens) ?? (phrase ? [{ value: parseUnary(tokens) }] : [])
  const test: Expression = { kind: 'test', name, value, args, line }
  return negated ? { kind: 'unary', operator: 'not', value: test } : test
}

function parseUnary(tokens: Tokens): Expression {
  for (const [operator, level] of UNARY) {
    if (tokens.accept(operator)) return { kind: 'unary', operator, value: parseBinary(tokens, level) }
  }
  let value = parsePrimary(tokens)
  for (;;) {
    const optional = tokens.accept('?.')
    if (optional || tokens.accept('.')) {
      const key = tokens.sees('(') || tokens.peek().type === 'number' ? parsePrimary(tokens) : literal(tokens.name())
      value = { kind: 'attribute', object: value, key, args: parseArguments(tokens), optional }
    } else if (tokens.accept('[')) value = parseSubscript(tokens, value)
    else if (tokens.accept('|')) value = parseFilter(tokens, value)
    else return value
  }
}

function parseSubscript(tokens: Tokens, object: Expression): Expression {
  const { line } = tokens.peek()
  const key = tokens.sees(':') ? literal(0) : parseExpression(tokens)
  if (tokens.accept(']')) return { kind: 'attribute', object, key, args: parseArguments(tokens) }
  if (!tokens.accept(':')) throw tokens.unexpected('"]"')
  const length = tokens.sees(']') ? literal(null) : parseExpression(tokens)
  tokens.expect(']')
  return { kind: 'filter', name: 'slice', value: object, args: [{ value: key }, { value: length }], line }
}

function parsePrimary(tokens: Tokens): Expression {
  if (tokens.accept('[')) return { kind: 'list', items: tokens.until(']', () => parseItem(tokens)) }
  if (tokens.accept('{')) return { kind: 'hash', entries: tokens.until('}', () => parseEntry(tokens)) }
  if (tokens.accept('(')) {
    const inner = parseExpression(tokens)
    tokens.expect(')')
    return inner
  }
  if (tokens.done || tokens.peek().type === 'symbol') throw tokens.unexpected('a value')
  const token = tokens.next()
  const { type, text, line } = token
  if (type === 'number') return literal(Number(text.replaceAll('_', '')))
  if (type === 'string') return parseString(token)
  const constant = CONSTANTS.get(text === text.toUpperCase() ? text.toLowerCase() : text)
  if (constant !== undefined) return literal(constant)
  const args = parseArguments(tokens)
  return args ? { kind: 'function', name: text, args, line } : { kind: 'variable', name: text }
}

function parseItem(tokens: Tokens): Expression {
  return tokens.accept('...') ? { kind: 'spread', value: parseExpression(tokens) } : parseExpression(tokens)
}

function parseEntry(tokens: Tokens): { key?: Expression; value: Expression } {
  if (tokens.accept('...')) return { value: parseExpression(tokens) }
  const name = tokens.peek().type === 'name' ? tokens.name() : undefined
  const key = name ? literal(name) : parsePrimary(tokens)
  if (name && !tokens.sees(':')) return { key, value: { kind: 'variable', name } }
  tokens.expect(':')
  return { key, value: parseExpression(tokens) }
}

function parseArguments(tokens: Tokens): Argument[] | undefined {
  if (!tokens.accept('(')) return undefined
  return tokens.until(')', () => {
    if (tokens.peek().type !== 'name' || !['=', ':'].includes(tokens.peek(1).text)) return { value: parseItem(tokens) }
    const name = tokens.name()
    tokens.next()
    return { name, value: parseExpression(tokens) }
  })
}

function parseString({ text, line }: Token): Expression {
  const inside = text.slice(1, -1)
  if (text[0] === "'") return literal(decode(inside))
  const parts: Expression[] = []
  for (let index = 0; ; ) {
    const plain = matchAt(/(?:[^#\\]+|\\.|#(?!\{))*/sy, inside, index) ?? ''
    parts.push(literal(decode(plain)))
    const start = index + plain.length + 2
    if (start > inside.length) break
    index = findCloser(inside, start, '}') + 1
    parts.push(parseWhole(inside.slice(start, index - 1), line + countLines(inside.slice(0, start))))
  }
  return parts.reduce((left, right) => ({ kind: 'binary', operator: '~', left, right }))
}

function decode(text: string): string {
  return text.replace(/\\(?:x([\da-fA-F]{1,2})|([0-7]{1,3})|(.))/gs, (_, hex, octal, character) =>
    character ? (ESCAPES[character] ?? character) : String.fromCharCode(Number.parseInt(hex ?? octal, hex ? 16 : 8)),
  )
}
