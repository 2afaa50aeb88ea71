import { readTextFile } from '../support/text-file.ts'

const UNREAD = /\{#.*?#\}|\{%[-~]?\s*(verbatim|raw)\b.*?end\1/gs
const REFERENCE =
  /(?:\b(?:extends|include|embed|import|from|use)\s+|\binclude\(\s*)(['"])([^'"#]+)\1\s*(?=[-~]?%[}>]|[,)]|with|only|as|import)/g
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

function mentions({ file }: { file: string }, pattern: RegExp): Mention[] {
  const source = readTextFile(file).replace(UNREAD, (text) => text.replace(/[^\n]/g, ' '))
  return [...source.matchAll(TAG)]
    .filter(([tag]) => !/ignore.missing/.test(tag))
    .flatMap(({ 0: tag, index }) => {
      const line = source.slice(0, index).split('\n').length
      return [...tag.matchAll(pattern)].map((match) => ({ name: match[2] as string, line }))
    })
}
