import { Fault } from '../../faults.ts'

export interface Token {
  readonly type: 'name' | 'number' | 'string' | 'symbol' | 'end'
  readonly text: string
  readonly line: number
  readonly end: number
}

const SPACE = /(?:\s|#[^\n]*)*/y
const PATTERNS = [
  ['symbol', /b-(?:and|x?or)\b/y],
  ['name', /[a-zA-Z_\x7f-\uffff][\w\x7f-\uffff]*/y],
  // After a single dot, digits are a key: `rows.0.1`.
  ['number', /(?<=[^.]\.)\d+|\d+(?:_\d+)*(?:\.\d+(?:_\d+)*)?(?:e[+-]?\d+)?/iy],
  ['symbol', /\.{2,3}|<=>|=>|[=!]==?|[<>]=|\*\*|\/\/|\?[?:]|\?\.(?!\d)|[-+*/%~<>=?:.,|()[\]{}]/y],
] as const

export const countLines = (text: string): number => text.split('\n').length - 1

export function matchAt(pattern: RegExp, text: string, index: number): string | undefined {
  pattern.lastIndex = index
  return pattern.exec(text)?.[0]
}

/** The index of `closer`, skipping strings and whatever is in braces; -1 if there is none. */
export function findCloser(text: string, start: number, closer: string): number {
  let depth = 0
  for (let index = start; index < text.length; index++) {
    const character = text[index]
    if (depth === 0 && text.startsWith(closer, index)) return index
    if (character === '{') depth++
    else if (character === '}') depth = Math.max(0, depth - 1)
    else if (character === '"' || character === "'") index = findQuote(text, index)
    else if (character === '#') index = text.indexOf('\n', index)
    if (index < 0) break
  }
  return -1
}

function findQuote(text: string, start: number): number {
  const quote = text[start]
  for (let index = start + 1; index < text.length; index++) {
    if (text[index] === quote) return index
    if (text[index] === '\\') index++
    else if (quote === '"' && text.startsWith('#{', index)) index = findCloser(text, index + 2, '}')
    if (index < 0) break
  }
  return -1
}

function readToken(text: string, index: number, line: number): Token {
  const token = (type: Token['type'], end: number) => ({ type, text: text.slice(index, end), line, end })
  if (index >= text.length) return token('end', index)
  if (text[index] === '"' || text[index] === "'") {
    const end = findQuote(text, index)
    if (end < 0) throw new Fault('A string is never closed.', undefined, line)
    return token('string', end + 1)
  }
  for (const [type, pattern] of PATTERNS) {
    const found = matchAt(pattern, text, index)
    if (found) return token(type, index + found.length)
  }
  throw new Fault(`Unexpected character "${text[index]}".`, undefined, line)
}

/** The words and symbols inside one tag, read from left to right. */
export class Tokens {
  readonly #tokens: Token[] = []
  #index = 0

  constructor(text: string, firstLine: number) {
    let line = firstLine
    for (let index = 0; this.#tokens.at(-1)?.type !== 'end'; ) {
      const space = matchAt(SPACE, text, index) ?? ''
      const token = readToken(text, index + space.length, line + countLines(space))
      this.#tokens.push(token)
      line = token.line + countLines(token.text)
      index = token.end
    }
  }

  get done(): boolean {
    return this.peek().type === 'end'
  }

  peek(ahead = 0): Token {
    return this.#tokens[Math.min(this.#index + ahead, this.#tokens.length - 1)] as Token
  }

  next(): Token {
    const token = this.peek()
    this.#index++
    return token
  }

  /** Whether these words or symbols, separated by spaces, come next. */
  sees(phrase: string): boolean {
    return phrase.split(' ').every((word, ahead) => this.peek(ahead).text === word)
  }

  accept(phrase: string): boolean {
    const found = this.sees(phrase)
    if (found) this.#index += phrase.split(' ').length
    return found
  }

  expect(phrase: string): void {
    if (!this.accept(phrase)) throw this.unexpected(`"${phrase}"`)
  }

  name(): string {
    if (this.peek().type !== 'name') throw this.unexpected('a name')
    return this.next().text
  }

  /** One or more items with commas between them. */
  several<Item>(read: () => Item): Item[] {
    const items = [read()]
    while (this.accept(',')) items.push(read())
    return items
  }

  /** Any number of items up to a closing bracket, which may follow a comma. */
  until<Item>(closer: string, read: () => Item): Item[] {
    const items: Item[] = []
    while (!this.accept(closer)) {
      items.push(read())
      if (!this.sees(closer) && !this.accept(',')) throw this.unexpected(`"," or "${closer}"`)
    }
    return items
  }

  finish(): void {
    if (!this.done) throw this.unexpected('the end of the tag')
  }

  unexpected(wanted: string): Fault {
    const { text, line } = this.peek()
    return new Fault(`Expected ${wanted} but found ${this.done ? 'the end of the tag' : `"${text}"`}.`, undefined, line)
  }
}
