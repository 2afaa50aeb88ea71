import { readTextFile } from '../support/text-file.ts'
import type { TemplateFile } from '../view/engine.ts'

const UNREAD = /\{#.*?#\}|\{%[-~]?\s*(verbatim|raw)\b.*?end\1/gs
const REFERENCE =
  /(?:\b(?:extends|include|embed|import|from|use)\s+|\binclude\(\s*)(['"])([^'"#]+)\1\s*(?=[-~]?%[}>]|[,)]|with|only|as|import)/g
const TAG = /[{<][%{$].*?[%}$][}>]/gs

/** The templates that a template names outright and cannot do without. Names that it works out are not seen. */
export function referencesOf({ file }: TemplateFile): { name: string; line: number }[] {
  const source = readTextFile(file).replace(UNREAD, (text) => text.replace(/[^\n]/g, ' '))
  return [...source.matchAll(TAG)]
    .filter(([tag]) => !/ignore.missing/.test(tag))
    .flatMap(({ 0: tag, index }) => {
      const line = source.slice(0, index).split('\n').length
      return [...tag.matchAll(REFERENCE)].map((match) => ({ name: match[2] as string, line }))
    })
}
