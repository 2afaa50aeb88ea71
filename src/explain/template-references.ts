import { readTextFile } from '../support/text-file.ts'

const UNREAD = /\{#.*?#\}|\{%[-~]?\s*(verbatim|raw)\b.*?end\1/gs
const REFERENCE =
  /(?:\b(?:extends|include|embed|import|from|use)\s+|\binclude\(\s*)(['"])([^'"#]+)\1\s*(?=[-~]?%[}>]|[,)]|with|only|as|import)/g
const PARENT = /^..[-~]?\s*extends\s+(['"])([^'"#]+)\1\s*[-~]?..$/g
const BLOCK = /^.%[-~]?\s*(?:(endblock)\b|block\s+(\w+)\s*(.*?)\s*[-~]?..$)/s
const TAG = /[{<][%{$].*?[%}$][}>]/gs

export interface Mention {
  readonly name: string
  readonly line: number
}

/** The templates that a template names outright and cannot do without. Names that it works out are not seen. */
export const referencesOf = (template: { file: string }): Mention[] => mentions(template, REFERENCE)

/** The names that a template spells out in its calls of `this.url()` or `this.cell()`. */
export function namesGivenTo(method: string, template: { file: string }): Mention[] {
  return mentions(template, new RegExp(String.raw`\bthis\.${method}\(\s*(['"])([^'"#]+)\1\s*[,)]`, 'g'))
}

/** The template that a template extends, if it names it outright. */
export const parentOf = (template: { file: string }): Mention | undefined => mentions(template, PARENT)[0]

/** The blocks that a template defines. One that is `nested` shows wherever the block around it does. */
export function blocksOf(template: { file: string }): (Mention & { nested: boolean })[] {
  let depth = 0
  return tagsOf(template).flatMap(({ tag, line }) => {
    const [, end, name, body] = BLOCK.exec(tag) ?? []
    if (end) depth--
    if (!name) return []
    return { name, line, nested: (body ? depth : depth++) > 0 }
  })
}

function mentions(template: { file: string }, pattern: RegExp): Mention[] {
  return tagsOf(template)
    .filter(({ tag }) => !/ignore.missing/.test(tag))
    .flatMap(({ tag, line }) => [...tag.matchAll(pattern)].map((match) => ({ name: match[2] as string, line })))
}

function tagsOf({ file }: { file: string }): { tag: string; line: number }[] {
  const source = readTextFile(file).replace(UNREAD, (text) => text.replace(/[^\n]/g, ' '))
  return [...source.matchAll(TAG)].map(({ 0: tag, index }) => ({
    tag,
    line: source.slice(0, index).split('\n').length,
  }))
}
